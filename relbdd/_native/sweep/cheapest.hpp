// The cheapest paths through the layers. Without costs, that is any solution.
//
// Each pass keeps only the cells that may beat the paths found so far, and of those only a beam of
// the most promising. The beam widens until a pass has dropped nothing for its sake.
#pragma once

#include "sweep/bounds.hpp"
#include "sweep/layers.hpp"

namespace relbdd::sweep {

class Cheapest {
 public:
  Cheapest(Budget& budget, Course course, size_t wanted);

  // Goes on for about this much work, and says if it is done.
  bool advance(uint64_t work);

  uint64_t work() const { return pulse_.work(); }
  size_t states() const { return builder_.states_ahead(); }

  // The best so far, in order. The rows are as `Rules::write_row` gives them.
  Span<int64_t> costs() const { return costs_; }
  Span<int32_t> rows() const { return rows_; }

 private:
  struct Priced : Layer {
    Buffer<int64_t> values;  // For each cell, the least cost of a path to it.
    Buffer<int64_t> arc_costs;
  };

  void start_pass();
  void finish_layer();
  void narrow(Priced& layer);
  bool collect();

  Budget& budget_;
  Pulse pulse_;
  Rules rules_;
  LayerBuilder builder_;
  Bounds bounds_;
  size_t wanted_, beam_;
  Bound limit_;  // The most that a path may cost and still be of use.
  bool is_exact_ = true, is_done_ = false;
  std::vector<Priced> layers_;
  Buffer<int64_t> arc_costs_, costs_;
  Buffer<int32_t> rows_;
};

}  // namespace relbdd::sweep
