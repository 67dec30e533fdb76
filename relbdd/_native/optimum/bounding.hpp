// The cheapest solutions, by branch and bound.
#pragma once

#include <memory>

#include "core/costs.hpp"
#include "core/interner.hpp"
#include "core/model.hpp"

namespace relbdd {

// No cost is negative.
struct Layout {
  // The vertices in the order of the search. The last link of each to one before it is in the tree.
  std::vector<int> order;
  // The other vertices, in groups of equal costs and domains. Their images need only differ.
  std::vector<std::vector<int>> idle;
  // For each step, its class of twins. The classes are numbered in the order of their first steps,
  // and the images of a class must have rising ranks.
  std::vector<int> classes;
  std::vector<int> node_rows;  // For each vertex, its row of `node_costs`.
  std::vector<int> link_rows;  // For each entry of the links, its row of `entry_costs`.
  Span<Word> node_costs, entry_costs;
  bool is_long;  // Whether a cost is a LongCost, or else one word.
  Word grain;    // Every cost is a multiple of this.
  size_t wanted;
};

// nanobind frees an object by the alignment of this base, so that must suit every member.
class alignas(Interner) Bounding {
 public:
  virtual ~Bounding() = default;

  // Looks for solutions that cost less than `ceiling`. False if the work ran out; a later call goes
  // on from about there. Of solutions that differ only in the idle vertices, it finds the cheapest.
  virtual bool run(uint64_t most_work, Span<Word> ceiling) = 0;

  // These two may be asked after any exception. The rows of the best so far, cheapest first.
  // Until `run` has returned true, it gives only the first some thousands.
  virtual Buffer<Vertex> found(Budget& budget) const = 0;
  // No solution that has not been found, and is below the ceiling, costs less than this.
  virtual Buffer<Word> bound(Budget& budget) const = 0;
};

// Bounds by a Lagrangian relaxation over a spanning forest.
std::unique_ptr<Bounding> make_bounding(Budget& budget, const Model& model, const Layout& layout);

// Bounds by the cheapest candidates of each class of twins. The model is injective and has no
// predicates, and the layout has no idle vertices.
std::unique_ptr<Bounding> make_twin_search(Budget& budget, const Model& model,
                                           const Layout& layout);

}  // namespace relbdd
