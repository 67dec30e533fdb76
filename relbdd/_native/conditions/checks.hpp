// The predicates of a model, as a search meets them: each is checked once all but one of its
// vertices have images, on the candidates of the one that is left.
#pragma once

#include <optional>

#include "conditions/evaluator.hpp"
#include "core/model.hpp"

namespace relbdd {

// It holds scratch memory, so each thread needs its own. Predicates go by their numbers.
class PredicateChecks {
 public:
  explicit PredicateChecks(const Model& model);

  size_t size() const { return evaluators_.size(); }
  const std::vector<int>& scope(int predicate) const { return (*predicates_)[predicate].scope; }
  // The predicates that have u in their scope.
  Span<int> on(int u) const { return on_.empty() ? Span<int>() : Span<int>(on_[u]); }

  // For a search in a fixed order: the predicates in whose scope u has the last position.
  std::vector<int> completed_by(int u, const int* position) const;

  // The methods below read the images of the rest of the scope, which this one records.
  void set_image(int u, Vertex v) { images_[u] = v; }

  // Moves to the front those candidates for u that satisfy the predicate, and returns their number.
  size_t keep(int predicate, int u, Vertex* candidates, size_t count) {
    return evaluators_[predicate].keep(images_.data(), u, candidates, count);
  }

  bool allows(int predicate, int u, Vertex v) { return keep(predicate, u, &v, 1); }

  // The same for a set of vertices, of which `first` has bit 0.
  void keep(int predicate, int u, Word* set, size_t words, Vertex first = 0);

  // Those values of the domain of u that satisfy a plain comparison of two values. They are one run
  // of the domain in the order of those values. Nothing if the predicate has another form.
  std::optional<Span<Vertex>> run_of_values(int predicate, int u);

  // A part of the domain of u, in no order, outside of which the predicate is false. Nothing if
  // there is no quicker way to find one than to test the whole domain.
  std::optional<Span<Vertex>> candidates(int predicate, int u);

  // The work done since the last call, for the caller to charge to its budget.
  uint64_t take_work();

 private:
  std::shared_ptr<const Predicates> predicates_;
  Span<Word> domains_;
  size_t words_;
  std::vector<PredicateEvaluator> evaluators_;
  std::vector<std::vector<int>> on_;
  std::vector<Vertex> images_, scratch_;
  // For each predicate and each of its two sides, that vertex's domain in order. Made on first use.
  std::vector<std::optional<std::vector<Vertex>>> sorted_;
  std::vector<Vertex> own_numbers_;  // The inverse of `Predicate::places`. Made on first use.
};

}  // namespace relbdd
