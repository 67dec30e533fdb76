// Backtracking search that can be left after any solution and taken up again.
#pragma once

#include "core/natural.hpp"
#include "cp/filters.hpp"

namespace relbdd {

class Search {
 public:
  virtual ~Search() = default;

  // Goes on until `most` more solutions are found, and returns how many were; fewer means that
  // there are no more. The ranks of their images are added to `rows`; if that is null, their number
  // is added to `counted` instead. It also returns after `patience` work if it has found one, and
  // after `turn` work in any case.
  virtual uint64_t advance(uint64_t most, Buffer<Vertex>* rows, uint64_t patience) = 0;

  uint64_t turn = UINT64_MAX;
  bool finished = false;
  Natural counted;
  uint64_t nodes = 0, fail_nodes = 0, restarts = 0;
};

// The papers' search: smallest domain first, values in order, the given filters at every node.
std::unique_ptr<Search> plain_search(Budget& budget, const Model& model,
                                     const std::vector<Filter>& filters);

// Restarts, nogoods and better orders. Given no filters, it brings in its own as it needs them.
std::unique_ptr<Search> tuned_search(Budget& budget, const Model& model,
                                     const std::vector<Filter>& filters);

// On neighbour lists, for large sparse targets. `roots` has the first vertex of each component. If
// it `only_counts`, it gives no rows, and `twins` may say how many each target vertex stands for.
std::unique_ptr<Search> list_search(Budget& budget, const Model& model, std::vector<int> roots,
                                    Span<int32_t> twins, bool only_counts);

// It only counts, on bit sets and in a fixed order. The pattern must have a vertex, and the sizes
// must be within the limits of glance.hpp.
std::unique_ptr<Search> fixed_order_count(Budget& budget, const Model& model);

}  // namespace relbdd
