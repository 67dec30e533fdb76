// Finds the predicates of each vertex, and the candidates that a comparison or a distance allows.
#include "conditions/checks.hpp"

namespace relbdd {
namespace {

constexpr Vertex kMostIndexedImages = 1 << 16;

// A search on sets of a fixed length rounds that length up to a power of two, and to 4 at least.
size_t padded_words(size_t words) {
  size_t padded = 4;
  while (padded < words) padded *= 2;
  return padded;
}

// One of the two values of a plain comparison.
class ComparedValue {
 public:
  ComparedValue(const Predicate& predicate, bool is_left) : places_(predicate.places) {
    const PredicateStep test = predicate.program[2];
    const PredicateStep read = predicate.program[is_left ? test.first : test.second];
    vertex = predicate.slots[read.first];
    column_ = predicate.columns[read.argument];
  }

  double operator()(Vertex v) const { return column_[places_.empty() ? v : places_[v]]; }

  int vertex;

 private:
  Span<double> column_;
  Span<Vertex> places_;
};

// Of items in the order of their values, the run that passes a test against the given value.
template <class T, class Value>
Span<T> passing(Span<T> sorted, Value&& value, Opcode test, bool are_left, double given) {
  if (given != given || sorted.empty()) return {};
  const auto first_not = [&](auto&& is_before) {  // A binary search without a branch.
    size_t low = 0;
    for (size_t size = sorted.size(); size > 1; size -= size / 2)
      low += is_before(value(sorted[low + size / 2])) ? size / 2 : 0;
    return low + is_before(value(sorted[low]));
  };
  const auto first_equal = [&] { return first_not([&](double x) { return x < given; }); };
  const auto first_greater = [&] { return first_not([&](double x) { return x <= given; }); };
  size_t begin = 0, end = sorted.size();
  const bool is_strict = test == Opcode::kLess;
  if (test == Opcode::kEqual || are_left) end = is_strict ? first_equal() : first_greater();
  if (test == Opcode::kEqual || !are_left) begin = is_strict ? first_greater() : first_equal();
  return {sorted.data() + begin, end - begin};
}

// A vertex that has a link to u, and whose edge to u the predicate reads; or -1.
int neighbour_by_an_edge(const Model& model, const Predicate& predicate, int u) {
  for (const PredicateStep& step : predicate.program) {
    if (step.operation != Opcode::kEdgeValue) continue;
    const int tail = predicate.slots[step.first], head = predicate.slots[step.second];
    const int other = tail == u ? head : head == u ? tail : -1;
    if (other >= 0 && model.pattern.entry(u, other) >= 0) return other;
  }
  return -1;
}

}  // namespace

PredicateChecks::PredicateChecks(const Model& model)
    : predicates_(model.predicates),
      target_(model.target),
      domains_(model.domains),
      words_(model.words()) {
  if (!predicates_) return;
  on_.resize(model.pattern_size());
  images_.resize(model.pattern_size());
  for (const Predicate& predicate : *predicates_) {
    first_sides_.push_back(sides_.size());
    for (const int u : predicate.scope) {
      on_[u].push_back(evaluators_.size());
      Side& own = sides_.emplace_back();
      own.domain_size = size_of(model.domain(u), words_);
      own.neighbour = neighbour_by_an_edge(model, predicate, u);
      // An index by image would not repay its memory in a target whose images seldom come again.
      if (predicate.scope.size() == 2 && model.target_size() <= kMostIndexedImages) {
        own.other = predicate.scope[predicate.scope[0] == u];
        own.by_image.resize(model.target_size());
      }
    }
    evaluators_.emplace_back(predicate);
  }
}

std::vector<int> PredicateChecks::completed_by(int u, const int* position) const {
  std::vector<int> found;
  for (const int predicate : on(u)) {
    const std::vector<int>& all = scope(predicate);
    if (std::all_of(all.begin(), all.end(), [&](int w) { return position[w] <= position[u]; }))
      found.push_back(predicate);
  }
  return found;
}

size_t PredicateChecks::keep(int predicate, int u, Vertex* candidates, size_t count) {
  const Word* allowed = remembered(predicate, u, count);
  if (!allowed) return evaluators_[predicate].keep(images_.data(), u, candidates, count);
  size_t kept = 0;
  for (size_t i = 0; i < count; ++i) kept += has(allowed, candidates[kept] = candidates[i]);
  work_ += count;
  return kept;
}

uint64_t PredicateChecks::keep(int predicate, int u, Word* set, size_t words, Vertex first) {
  PredicateEvaluator& evaluator = evaluators_[predicate];
  const size_t count = size_of(set, words);
  if (count == 0) return 0;
  if (const Word* allowed = first == 0 ? remembered(predicate, u, count) : nullptr) {
    intersect(set, allowed, words);
    return 8 + evaluator.take_work();
  }
  scratch_.resize(count);
  Vertex* end = scratch_.data();
  for_each(set, words, [&](Vertex v) { *end++ = first + v; });
  const size_t kept = evaluator.keep(images_.data(), u, scratch_.data(), count);
  std::fill_n(set, words, 0);
  for (size_t i = 0; i < kept; ++i) insert(set, scratch_[i] - first);
  return 2 * count + evaluator.take_work();
}

const Word* PredicateChecks::remembered(int predicate, int u, size_t candidates) {
  // Testing a batch has a fixed cost, which is about that of so many more candidates.
  constexpr size_t kCandidatesPerBatch = 32;
  Side& own = side(predicate, u);
  const Word** indexed = own.other < 0 ? nullptr : &own.by_image[images_[own.other]];
  if (indexed && *indexed) return *indexed;
  RememberedSets::Entry* entry = own.sets.find(evaluators_[predicate].key(images_.data(), u));
  if (!entry) return nullptr;
  if (entry->set.empty()) {
    const size_t size =
        own.neighbour < 0 ? own.domain_size : target_.degree(images_[own.neighbour]);
    entry->tested += candidates + kCandidatesPerBatch;
    if (entry->tested <= size + words_ || !own.sets.reserve(padded_words(words_))) return nullptr;
    work_out(predicate, u, entry->set);
  }
  if (indexed) *indexed = entry->set.data();
  return entry->set.data();
}

void PredicateChecks::work_out(int predicate, int u, std::vector<Word>& set) {
  std::vector<Vertex> allowed;
  if (const int neighbour = side(predicate, u).neighbour; neighbour >= 0) {
    const Span<Vertex> near = target_[images_[neighbour]];
    allowed.assign(near.begin(), near.end());
  } else {
    allowed.reserve(side(predicate, u).domain_size);
    for_each(&domains_[u * words_], words_, [&](Vertex v) { allowed.push_back(v); });
  }
  allowed.resize(evaluators_[predicate].keep(images_.data(), u, allowed.data(), allowed.size()));
  set.resize(padded_words(words_));
  for (const Vertex v : allowed) insert(set.data(), v);
}

// Whether the program only compares a value of one vertex with a value of another.
bool PredicateChecks::is_plain_comparison(int predicate) const {
  const Span<PredicateStep> program = (*predicates_)[predicate].program;
  if (program.size() != 3 || scope(predicate).size() != 2) return false;
  const Opcode test = program[2].operation;
  return program[0].operation == Opcode::kNodeValue && program[1].operation == Opcode::kNodeValue &&
         (test == Opcode::kLess || test == Opcode::kAtMost || test == Opcode::kEqual);
}

std::optional<Span<Vertex>> PredicateChecks::run_of_values(int number, int u) {
  if (!is_plain_comparison(number)) return {};
  const Predicate& predicate = (*predicates_)[number];
  const bool is_left = ComparedValue(predicate, true).vertex == u;
  const ComparedValue own(predicate, is_left), other(predicate, !is_left);
  std::optional<std::vector<Vertex>>& sorted = side(number, u).sorted;
  if (!sorted) {
    sorted.emplace();
    for_each(&domains_[u * words_], words_, [&](Vertex v) {
      if (own(v) == own(v)) sorted->push_back(v);
    });
    std::stable_sort(sorted->begin(), sorted->end(),
                     [&](Vertex v, Vertex w) { return own(v) < own(w); });
  }
  const Opcode test = predicate.program[2].operation;
  return passing(Span<Vertex>(*sorted), own, test, is_left, other(images_[other.vertex]));
}

uint64_t PredicateChecks::count_pairs(int number, int u, Span<Vertex> ours, Span<Vertex> theirs) {
  const Predicate& predicate = (*predicates_)[number];
  bool is_left = ComparedValue(predicate, true).vertex == u;
  if (ours.size() > theirs.size()) {  // The shorter list is sorted.
    std::swap(ours, theirs);
    is_left = !is_left;
  }
  const ComparedValue own(predicate, is_left), other(predicate, !is_left);
  sorted_values_.clear();
  for (const Vertex v : ours) {
    if (own(v) == own(v)) sorted_values_.push_back(own(v));
  }
  std::sort(sorted_values_.begin(), sorted_values_.end());
  const auto count = [&](Span<double> values, Vertex w) {
    const auto itself = [](double x) { return x; };
    return passing(values, itself, predicate.program[2].operation, is_left, other(w)).size();
  };
  uint64_t pairs = 0;
  for (const Vertex w : theirs) pairs += count(sorted_values_, w);
  for (const Vertex v : ours) {
    const double value = own(v);
    if (value == value && theirs[place_in(theirs, v)] == v) pairs -= count({&value, 1}, v);
  }
  work_ += 16 * ours.size() + 4 * theirs.size();
  return pairs;
}

std::optional<Span<Vertex>> PredicateChecks::candidates(int number, int u) {
  const Predicate& predicate = (*predicates_)[number];
  if (predicate.required_distance < 0) return run_of_values(number, u);
  const PredicateStep distance = predicate.program[predicate.required_distance];
  if ((predicate.slots[distance.first] == u) == (predicate.slots[distance.second] == u)) return {};
  if (own_numbers_.empty() && !predicate.places.empty()) {
    own_numbers_.assign(predicate.successors.size(), -1);
    for (size_t v = 0; v < predicate.places.size(); ++v) own_numbers_[predicate.places[v]] = v;
  }
  scratch_.clear();
  for (const Vertex near : evaluators_[number].ball(images_.data(), u)) {
    const Vertex v = own_numbers_.empty() ? near : own_numbers_[near];
    if (v >= 0 && has(&domains_[u * words_], v)) scratch_.push_back(v);
  }
  return Span<Vertex>(scratch_);
}

uint64_t PredicateChecks::take_work() {
  uint64_t work = std::exchange(work_, 0);
  for (PredicateEvaluator& evaluator : evaluators_) work += evaluator.take_work();
  return work;
}

}  // namespace relbdd
