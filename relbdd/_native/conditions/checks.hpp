// The predicates of a model, as a search meets them: each is checked once all but one of its
// vertices have images, on the candidates of the one that is left.
#pragma once

#include <optional>

#include "conditions/evaluator.hpp"
#include "conditions/remembered_sets.hpp"
#include "core/model.hpp"

namespace relbdd {

// It holds scratch memory, so each thread needs its own, which it may copy from an unused one.
// Predicates go by their numbers.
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
  size_t keep(int predicate, int u, Vertex* candidates, size_t count);

  bool allows(int predicate, int u, Vertex v) { return keep(predicate, u, &v, 1); }

  // The same for a set of vertices, of which `first` has bit 0. It returns the work that it did.
  uint64_t keep(int predicate, int u, Word* set, size_t words, Vertex first = 0);

  // For a predicate on u and one other vertex, the sets that it allows to u, by the image of the
  // other. A set that is not known yet is null, and so is the whole if there is no such table.
  const Word* const* sets_by_image(int predicate, int u) {
    const Side& own = side(predicate, u);
    return own.other < 0 ? nullptr : own.by_image.data();
  }

  // Those values of the domain of u that satisfy a plain comparison of two values. They are one run
  // of the domain in the order of those values. Nothing if the predicate has another form.
  std::optional<Span<Vertex>> run_of_values(int predicate, int u);

  bool is_plain_comparison(int predicate) const;

  // For a plain comparison: how many pairs of a candidate for u and a different candidate for the
  // other vertex satisfy it. Both lists must be sorted. It sorts values, and tests no pair.
  uint64_t count_pairs(int predicate, int u, Span<Vertex> ours, Span<Vertex> theirs);

  // A part of the domain of u, in no order, outside of which the predicate is false. Nothing if
  // there is no quicker way to find one than to test the whole domain.
  std::optional<Span<Vertex>> candidates(int predicate, int u);

  // The work done since the last call, for the caller to charge to its budget.
  uint64_t take_work();

 private:
  // A predicate, seen from one vertex of its scope.
  struct Side {
    RememberedSets sets;
    // If the scope has just one other vertex: that, and for each of its images the set, or null.
    int other = -1;
    std::vector<const Word*> by_image;
    // A vertex whose image is in each key, and to which this one has a link; or -1. A set then
    // needs to hold only neighbours of that image.
    int neighbour = -1;
    size_t domain_size = 0;
    std::optional<std::vector<Vertex>> sorted;  // The domain, for `run_of_values`.
  };

  Side& side(int predicate, int u) {
    int place = first_sides_[predicate];
    for (const int* w = scope(predicate).data(); *w != u; ++w) ++place;
    return sides_[place];
  }

  // The set that the predicate allows to u. Null if it is better to test these few candidates.
  const Word* remembered(int predicate, int u, size_t candidates);
  void work_out(int predicate, int u, std::vector<Word>& set);

  std::shared_ptr<const Predicates> predicates_;
  Adjacency target_;
  Span<Word> domains_;
  size_t words_;
  std::vector<PredicateEvaluator> evaluators_;
  std::vector<std::vector<int>> on_;
  std::vector<Vertex> images_, scratch_;
  std::vector<Side> sides_;
  std::vector<int> first_sides_;  // By predicate.
  std::vector<double> sorted_values_;
  uint64_t work_ = 0;
  std::vector<Vertex> own_numbers_;  // The inverse of `Predicate::places`. Made on first use.
};

}  // namespace relbdd
