// A search that starts from one pair and follows the neighbour lists, with conflict-directed
// backjumping (Prosser). It costs nothing to start, which matters where there are millions of
// pairs.
#include "cp/support.hpp"

#include <queue>
#include <tuple>

namespace relbdd {
namespace {

class RootedSearch {
 public:
  enum Outcome { kFound, kRefuted, kUndecided };

  RootedSearch(Budget& budget, const Model& model, const Buffer<Word>& possible, uint64_t seed)
      : model_(model),
        possible_(possible),
        pulse_(budget),
        draws_(seed),
        level_of_(model.pattern_size()),
        owners_(budget, model.target_size(), -1),
        unlinked_values_(budget),
        conflicts_(budget, model.pattern_size(), model.pattern_size()) {}

  uint64_t work() const { return pulse_.work(); }

  // Orders the pattern from this vertex on, so that each has as many links back as possible.
  void root_at(int root) {
    const int size = model_.pattern_size();
    std::fill(level_of_.begin(), level_of_.end(), size);
    levels_.clear();
    unlinked_values_.clear();
    std::vector<int> links_back(size);
    std::priority_queue<std::tuple<int, int, int>> queue;  // Of ties, the first reached wins.
    for (int u = 0; u < size; ++u) queue.emplace(0, u == root ? 1 : -u, u);
    for (int reached = 0; !queue.empty();) {
      const int u = std::get<2>(queue.top());
      queue.pop();
      if (level_of_[u] < size) continue;
      level_of_[u] = levels_.size();
      levels_.push_back({u, unlinked_values_.size()});
      if (u != root && !links_back[u]) {
        for_each(domain(u), model_.words(), [&](Vertex v) { unlinked_values_.push_back(v); });
        levels_.back().value_count = unlinked_values_.size() - levels_.back().first_value;
        pulse_(model_.words() + levels_.back().value_count);
      }
      for (const Vertex w : model_.pattern[u]) queue.emplace(++links_back[w], --reached, w);
      pulse_(16 * (1 + model_.pattern.degree(u)));
    }
  }

  // With the root on v. The values of a solution are added to `proven`.
  Outcome run(Vertex v, uint64_t most_work, Word* proven) {
    const Outcome outcome = search(v, work() + most_work);
    for (int level = 0; outcome == kFound && level < placed_; ++level) {
      insert(proven + levels_[level].vertex * model_.words(), levels_[level].image);
    }
    take_back_to(0);
    return outcome;
  }

 private:
  struct Level {
    int vertex;
    size_t first_value, value_count = 0;  // In `unlinked_values_`, if it has no link back.
    Span<Vertex> candidates = {};
    int anchor = -1;  // The level whose image's list the candidates are.
    size_t place = 0, left = 0;
    Vertex image = -1;
  };

  const Word* domain(int u) const { return possible_.data() + u * model_.words(); }

  Outcome search(Vertex v, uint64_t last_work) {
    place(v);
    for (bool is_fresh = true; placed_ < int(levels_.size());) {
      if (work() > last_work) return kUndecided;
      if (is_fresh) open();
      is_fresh = place_next();
      if (!is_fresh && !jump_back()) return kRefuted;
    }
    return kFound;
  }

  void place(Vertex v) {
    pulse_(2);
    levels_[placed_].image = v;
    if (model_.injective) owners_[v] = placed_;
    ++placed_;
  }

  void take_back_to(int level) {
    while (placed_ > level) owners_[levels_[--placed_].image] = -1;
  }

  // The candidates start at a random place, so that each solution proves many new pairs.
  void open() {
    Level& own = levels_[placed_];
    own.anchor = -1;
    own.candidates = {unlinked_values_.data() + own.first_value, own.value_count};
    model_.pattern.for_each(own.vertex, [&](int w, int) {
      if (level_of_[w] >= placed_) return;
      const Span<Vertex> list = model_.target[levels_[level_of_[w]].image];
      if (own.anchor >= 0 && list.size() >= own.candidates.size()) return;
      own.anchor = level_of_[w];
      own.candidates = list;
    });
    std::fill_n(conflicts_[placed_], conflicts_.words(), 0);
    if (own.anchor >= 0) insert(conflicts_[placed_], own.anchor);
    own.left = own.candidates.size();
    own.place = (scramble(++draws_) >> 32) * own.left >> 32;
    pulse_(8 + conflicts_.words() + model_.pattern.degree(own.vertex));
  }

  bool place_next() {
    Level& own = levels_[placed_];
    while (own.left) {
      --own.left;
      if (++own.place == own.candidates.size()) own.place = 0;
      const Vertex v = own.candidates[own.place];
      pulse_();
      if (!has(domain(own.vertex), v)) continue;
      if (const int level = culprit(own, v); level >= 0) {
        insert(conflicts_[placed_], level);
      } else {
        place(v);
        return true;
      }
    }
    return false;
  }

  // An earlier level whose image rules v out, or -1.
  int culprit(const Level& own, Vertex v) {
    if (owners_[v] >= 0) return owners_[v];
    int found = -1;
    const auto check = [&](int w, int relation) {
      const int level = level_of_[w];
      if (found >= 0 || level >= placed_) return;
      pulse_(kHeadsPerLookUp);
      if (!model_.related(relation, v, levels_[level].image)) found = level;
    };
    model_.pattern.for_each(own.vertex, check);
    model_.for_each_aside(own.vertex, check);
    for (int level = 0; model_.induced && found < 0 && level < placed_; ++level) {
      const int w = levels_[level].vertex;
      const bool is_absent =
          !model_.absent.heads.empty() && model_.absent.entry(own.vertex, w) >= 0;
      if (!is_absent && model_.pattern.entry(own.vertex, w) < 0) check(w, kApart);
    }
    return found;
  }

  // To the last level in the conflict set, which inherits the rest. False if that is the root's.
  bool jump_back() {
    const Word* conflicts = conflicts_[placed_];
    int level = placed_ - 1;
    while (level > 0 && !has(conflicts, level)) --level;
    pulse_(placed_ - level + conflicts_.words());
    if (level == 0) return false;
    unite(conflicts_[level], conflicts, conflicts_.words());
    erase(conflicts_[level], level);
    take_back_to(level);
    return true;
  }

  const Model& model_;
  const Buffer<Word>& possible_;
  Pulse pulse_;
  uint64_t draws_;
  std::vector<Level> levels_;
  std::vector<int> level_of_;
  int placed_ = 0;
  Buffer<int> owners_;  // For each target vertex, the level that has it, if images must differ.
  Buffer<Vertex> unlinked_values_;
  BitMatrix conflicts_;
};

}  // namespace

Settled settle_pairs(Budget& budget, const Model& model, Span<Word> proven, size_t start,
                     uint64_t work_per_pair, uint64_t most_work) {
  Settled result{Buffer<Word>(budget), Buffer<Word>(budget), start};
  result.possible.append(model.domains.data(), model.domains.size());
  result.proven.append(proven.data(), proven.size());
  RootedSearch search(budget, model, result.possible, scramble(work_per_pair + start));
  const size_t size = model.target_size();
  for (size_t u = size ? start / size : 0; u < size_t(model.pattern_size()); ++u) {
    Word* const possible = result.possible.data() + u * model.words();
    const Word* const known = result.proven.data() + u * model.words();
    bool is_rooted = false;
    for (size_t v = result.next - u * size; v < size; ++v, ++result.next) {
      if (!has(possible, v) || has(known, v)) continue;
      if (search.work() > most_work) return result;
      if (!std::exchange(is_rooted, true)) search.root_at(u);
      if (search.run(v, work_per_pair, result.proven.data()) == RootedSearch::kRefuted) {
        erase(possible, v);
      }
    }
    budget.report_part(double(u + 1) / model.pattern_size());
    budget.poll();
  }
  return result;
}

}  // namespace relbdd
