// Finds the predicates of each vertex, and the candidates that a comparison or a distance allows.
#include "conditions/checks.hpp"

namespace relbdd {
namespace {

// Whether the program only compares a value of one vertex with a value of another.
bool is_plain_comparison(const Predicate& predicate) {
  const Span<PredicateStep> program = predicate.program;
  if (program.size() != 3 || predicate.scope.size() != 2) return false;
  const Opcode test = program[2].operation;
  return program[0].operation == Opcode::kNodeValue && program[1].operation == Opcode::kNodeValue &&
         (test == Opcode::kLess || test == Opcode::kAtMost || test == Opcode::kEqual);
}

}  // namespace

PredicateChecks::PredicateChecks(const Model& model)
    : predicates_(model.predicates), domains_(model.domains), words_(model.words()) {
  if (!predicates_) return;
  on_.resize(model.pattern_size());
  images_.resize(model.pattern_size());
  sorted_.resize(2 * predicates_->size());
  for (const Predicate& predicate : *predicates_) {
    for (const int u : predicate.scope) on_[u].push_back(evaluators_.size());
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

void PredicateChecks::keep(int predicate, int u, Word* set, size_t words, Vertex first) {
  scratch_.clear();
  for_each(set, words, [&](Vertex v) { scratch_.push_back(first + v); });
  scratch_.resize(keep(predicate, u, scratch_.data(), scratch_.size()));
  std::fill_n(set, words, 0);
  for (const Vertex v : scratch_) insert(set, v - first);
}

std::optional<Span<Vertex>> PredicateChecks::run_of_values(int number, int u) {
  const Predicate& predicate = (*predicates_)[number];
  if (!is_plain_comparison(predicate)) return {};
  const PredicateStep test = predicate.program[2];
  PredicateStep own = predicate.program[test.first], other = predicate.program[test.second];
  const bool is_left = predicate.slots[own.first] == u;
  if (!is_left) std::swap(own, other);
  const auto value = [&](const PredicateStep& side, Vertex v) {
    return predicate.columns[side.argument][predicate.places.empty() ? v : predicate.places[v]];
  };

  std::optional<std::vector<Vertex>>& sorted = sorted_[2 * number + is_left];
  if (!sorted) {
    sorted.emplace();
    for_each(&domains_[u * words_], words_, [&](Vertex v) {
      if (value(own, v) == value(own, v)) sorted->push_back(v);
    });
    std::stable_sort(sorted->begin(), sorted->end(),
                     [&](Vertex v, Vertex w) { return value(own, v) < value(own, w); });
  }
  const double given = value(other, images_[predicate.slots[other.first]]);
  if (given != given) return Span<Vertex>();
  const Vertex *begin = sorted->data(), *end = begin + sorted->size();
  const Vertex* equal =
      std::partition_point(begin, end, [&](Vertex v) { return value(own, v) < given; });
  const Vertex* greater =
      std::partition_point(equal, end, [&](Vertex v) { return value(own, v) == given; });
  const bool is_strict = test.operation == Opcode::kLess;
  if (test.operation == Opcode::kEqual || is_left) end = is_strict ? equal : greater;
  if (test.operation == Opcode::kEqual || !is_left) begin = is_strict ? greater : equal;
  return Span<Vertex>(begin, end - begin);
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
  uint64_t work = 0;
  for (PredicateEvaluator& evaluator : evaluators_) work += evaluator.take_work();
  return work;
}

}  // namespace relbdd
