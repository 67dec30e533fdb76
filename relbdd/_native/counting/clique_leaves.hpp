// How many cliques lie at one leaf of the tree of pivots.
#pragma once

#include "counting/pivoter.hpp"

namespace relbdd {

using Wide = __uint128_t;

// n choose r, for n up to `most` and r up to `size`. Large ones wrap around, which does no harm: a
// leaf has no more cliques than the graph.
class Binomials {
 public:
  Binomials(Budget& budget, size_t most, int size)
      : width_(size + 1), table_(budget, (most + 1) * width_) {
    for (size_t n = 0; n <= most; ++n) {
      table_[n * width_] = 1;
      for (size_t at = n * width_ + 1; n > 0 && at < (n + 1) * width_; ++at) {
        table_[at] = table_[at - width_] + table_[at - width_ - 1];
      }
    }
  }

  Wide operator()(int n, int r) const { return table_[n * width_ + r]; }

 private:
  size_t width_;
  Buffer<Wide> table_;
};

// Where two vertices are missing: two pivots, a pivot and an open vertex, or an open edge.
inline Wide with_last_two(const Open& open, Wide pivots) {
  return pivots * (pivots - 1) / 2 + pivots * open.count + open.edges;
}

}  // namespace relbdd
