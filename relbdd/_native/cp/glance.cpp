// Orders the pattern once, and then backtracks on bit sets of a fixed length.
#include "cp/glance.hpp"

#include <tuple>
#include <utility>

namespace relbdd {

Glance::Glance(const Model& model) : model_(model), predicates_(model) {
  order();
  checks_.reserve(model.pattern.heads.size());
  for (int place = 0; place < model.pattern_size(); ++place) {
    Step& step = steps_[place];
    const int u = step.vertex;
    Word linked = 0;
    step.least_degree = model.injective ? model.pattern.degree(u) : 0;
    step.first_check = checks_.size();
    for (const int w : model.pattern[u]) {
      linked |= bit_of(w);
      if (place_[w] < place) add_check(w, model.pattern.tag(model.pattern.entry(w, u)));
    }
    model.for_each_aside(u, [&](int w, int) {
      if (place_[w] > place) return;
      model.for_each_aside(w, [&](int x, int relation) {
        if (x == u) add_check(w, relation);
      });
    });
    for (int before = 0; model.induced && before < place; ++before) {
      if (!has(&linked, steps_[before].vertex)) add_check(steps_[before].vertex, kApart);
    }
    step.last_check = checks_.size();
    step.first_predicate = step.first_tied_predicate = step.last_predicate = completed_.size();
    if (model.predicates) add_predicates(place);
    std::partition(checks_.begin() + step.first_check, checks_.end(),
                   [&](Check check) { return check.place < place - 1; });
  }
}

// Next comes the vertex with the most links to those before it, then the most constrained.
void Glance::order() {
  const int size = model_.pattern_size();
  int links[kMostPatternSize], left[kMostPatternSize];
  double freedom[kMostPatternSize];
  for (int u = 0; u < size; ++u) {
    links[u] = 0;
    left[u] = u;
    const int values = size_of(model_.domain(u), model_.words());
    // The 0.01 only keeps a vertex without links from dividing by zero.
    freedom[u] = values / (model_.pattern.degree(u) + 0.01);
  }
  for (int place = 0; place < size; ++place) {
    int* next = std::min_element(left + place, left + size, [&](int u, int w) {
      return std::tie(links[w], freedom[u]) < std::tie(links[u], freedom[w]);
    });
    std::rotate(left + place, next, next + 1);
    const int u = steps_[place].vertex = left[place];
    place_[u] = place;
    for (const int w : model_.pattern[u]) ++links[w];
  }
}

void Glance::add_predicates(int place) {
  Step& step = steps_[place];
  for (const int predicate : predicates_.completed_by(step.vertex, place_))
    completed_.push_back(predicate);
  step.last_predicate = completed_.size();
  const auto is_untied = [&](int predicate) {
    const std::vector<int>& scope = predicates_.scope(predicate);
    return !std::count(scope.begin(), scope.end(), steps_[place - 1].vertex);
  };
  step.first_tied_predicate =
      std::partition(completed_.begin() + step.first_predicate, completed_.end(), is_untied) -
      completed_.begin();
}

void Glance::add_check(int w, int relation) {
  const size_t slot =
      std::find(relations_.begin(), relations_.end(), relation) - relations_.begin();
  if (slot == relations_.size()) relations_.push_back(relation);
  checks_.push_back({place_[w], int(slot)});
}

int64_t Glance::count(Vertex first, Vertex last, int64_t most, int64_t steps) {
  if (model_.pattern_size() == 0) return 1;
  first_ = first, size_ = last - first, most_ = most, steps_left_ = steps;
  spare_steps_ = most > 1 && model_.pattern_size() > 2 ? 2 * std::min(steps, INT64_MAX / 2) : 0;
  if (size_ < (model_.injective ? model_.pattern_size() : 1)) return 0;
  if (!load_domains(run_domains_, size_ <= 64 ? 1 : kMostTargetSize / 64)) return 0;
  return size_ <= 64 ? run<1>() : run<kMostTargetSize / 64>();
}

void Glance::prepare_whole_target(std::function<bool(int64_t)> go_on) {
  go_on_ = std::move(go_on);
  steps_left_ = kStepsBetweenCalls;
  if (!whole_domains_.empty()) return;
  first_ = 0, size_ = model_.target_size(), most_ = INT64_MAX;
  size_t words = kMostTargetSize / 64;
  while (64 * words < size_t(size_)) words *= 2;
  whole_domains_.resize(model_.pattern_size() * words);
  load_domains(whole_domains_.data(), words);
}

int64_t Glance::count_from(Vertex image) {
  if (!has(model_.domain(steps_[0].vertex), image)) return 0;
  const size_t words = whole_domains_.size() / model_.pattern_size();
  std::fill_n(whole_domains_.data(), words, 0);
  insert(whole_domains_.data(), image);
  return words == 4    ? run<4>()
         : words == 8  ? run<8>()
         : words == 16 ? run<16>()
         : words == 32 ? run<32>()
                       : run<64>();
}

// Returns whether each domain has a value. It also forgets the rows of the run before.
bool Glance::load_domains(Word* domains, size_t words) {
  domains_ = domains;
  rows_.resize(std::max(rows_.size(), relations_.size() * size_ * words));
  has_row_.assign(relations_.size() * words, 0);
  for (int place = 0; place < model_.pattern_size(); ++place) {
    const Word* whole = model_.domain(steps_[place].vertex);
    Word any = 0;
    for (int i = 0; i < int(words); ++i)
      any |= domains[place * words + i] = bits_from(whole, first_ + 64 * i, size_ - 64 * i);
    if (!any) return false;
  }
  return true;
}

template <size_t kWords>
int64_t Glance::run() {
  const Word taken[kWords] = {};
  found_ = 0;
  descend<kWords>(0, taken);
  return steps_left_ < 0 ? -1 : std::min(found_, most_);
}

inline bool Glance::has_steps_left() {
  if (steps_left_ >= 0) return true;
  if (go_on_ && go_on_(kStepsBetweenCalls - steps_left_)) steps_left_ = kStepsBetweenCalls;
  if (spare_steps_ > 0 && is_a_third_done()) steps_left_ += std::exchange(spare_steps_, 0);
  return steps_left_ >= 0;
}

// It judges by the share of the first vertex's candidates that the search has left behind.
bool Glance::is_a_third_done() const {
  int done = 0, all = 0;
  for_each(domains_, words_for(size_), [&](Vertex v) { ++all, done += v < images_[0]; });
  return 3 * done >= all;
}

inline void Glance::apply_predicate(int predicate, int place, Word* values, size_t words) {
  steps_left_ -=
      predicates_.keep(predicate, steps_[place].vertex, values, words, first_) / kWorkPerStep;
}

// Returns whether to go on.
template <size_t kWords>
bool Glance::descend(int place, const Word* taken) {
  const Step step = steps_[place];
  Word values[kWords], now_taken[kWords];
  for (size_t i = 0; i < kWords; ++i) values[i] = domains_[place * kWords + i] & ~taken[i];
  for (int c = step.first_check; c < step.last_check; ++c) {
    intersect(values, row<kWords>(checks_[c].slot, images_[checks_[c].place]), kWords);
    if (!intersects(values, values, kWords)) return true;
  }
  for (int p = step.first_predicate; p < step.last_predicate; ++p)
    apply_predicate(completed_[p], place, values, kWords);
  if (place + 1 == model_.pattern_size()) {
    if ((found_ += size_of(values, kWords)) < most_) return has_steps_left();
    images_[place] = first_of(values);
    return false;
  }
  if (place + 2 == model_.pattern_size() && most_ > 1) return count_last_two<kWords>(values, taken);
  return !any_of(values, kWords, [&](Vertex v) {
    if (model_.target.degree(first_ + v) < step.least_degree) return false;
    images_[place] = v;
    if (model_.predicates) predicates_.set_image(step.vertex, first_ + v);
    std::copy_n(taken, kWords, now_taken);
    if (model_.injective) insert(now_taken, v);
    --steps_left_;
    return !has_steps_left() || !descend<kWords>(place + 1, now_taken);
  });
}

// Given the values of the last vertex but one. Returns whether to go on.
template <size_t kWords>
bool Glance::count_last_two(const Word* values, const Word* taken) {
  const int last = model_.pattern_size() - 1;
  const Step step = steps_[last];
  Word lasts[kWords];
  for (size_t i = 0; i < kWords; ++i) lasts[i] = domains_[last * kWords + i] & ~taken[i];
  int tie = step.first_check;  // The checks from here on are against the last but one.
  for (; tie < step.last_check && checks_[tie].place < last - 1; ++tie) {
    intersect(lasts, row<kWords>(checks_[tie].slot, images_[checks_[tie].place]), kWords);
  }
  for (int p = step.first_predicate; p < step.first_tied_predicate; ++p)
    apply_predicate(completed_[p], last, lasts, kWords);
  if (tie == step.last_check && step.first_tied_predicate == step.last_predicate) {
    found_ += size_of(values, kWords) * size_of(lasts, kWords);
    if (model_.injective) found_ -= size_of_intersection(values, lasts, kWords);
  } else if (intersects(lasts, lasts, kWords)) {
    // The sets of a predicate on just these two vertices serve like the rows of one more link.
    const bool is_one = step.last_predicate == step.first_tied_predicate + 1 && first_ == 0;
    const Word* const* sets =
        is_one ? predicates_.sets_by_image(completed_.back(), step.vertex) : nullptr;
    int64_t found = 0, steps = 0;
    for_each(values, kWords, [&](Vertex v) {
      Word left[kWords];
      std::copy_n(lasts, kWords, left);
      for (int c = tie; c < step.last_check; ++c) {
        intersect(left, row<kWords>(checks_[c].slot, v), kWords);
      }
      if (sets && sets[v]) {
        intersect(left, sets[v], kWords);
      } else if (step.first_tied_predicate < step.last_predicate) {
        predicates_.set_image(steps_[last - 1].vertex, first_ + v);
        for (int p = step.first_tied_predicate; p < step.last_predicate; ++p)
          apply_predicate(completed_[p], last, left, kWords);
      }
      found += size_of(left, kWords) - (model_.injective && has(left, v));
      ++steps;
    });
    found_ += found;
    steps_left_ -= steps;
  }
  return found_ < most_ && has_steps_left();
}

template <size_t kWords>
const Word* Glance::row(int slot, Vertex from) {
  Word* row = &rows_[(slot * size_ + from) * kWords];
  if (has(&has_row_[slot * kWords], from)) return row;
  insert(&has_row_[slot * kWords], from);
  model_.write_row(relations_[slot], first_ + from, row, first_, size_, kWords);
  return row;
}

}  // namespace relbdd
