// Counts the paths through the layers, and from that their marginals and samples.
#pragma once

#include "core/natural.hpp"
#include "sweep/layers.hpp"

namespace relbdd::sweep {

class Sums {
 public:
  // Marginals and samples need the layers kept. A count holds only two at a time.
  Sums(Budget& budget, Course course, bool keeps_layers);

  // Goes on for about this much work, and says if it is done.
  bool advance(uint64_t work);

  uint64_t work() const { return pulse_.work(); }
  size_t states() const { return std::max(layers_.back().states.size(), builder_.states_ahead()); }
  const Rules& rules() const { return rules_; }

  // The rest is for when it is done, and all but `total` for when that is not 0.
  Span<Word> total() const { return layers_.back().values; }
  // For each choice, the paths through it without its own weight; each as wide as the total.
  Buffer<Word> flows();
  // Rows as `Rules::write_row` gives them.
  Buffer<int32_t> sample(size_t count, uint64_t seed);

 private:
  // For each cell, the weighted paths that lead to it, in `width` words.
  struct Counted : Layer {
    Buffer<Word> values;
    size_t width;
  };

  bool add_up(const Counted& before, Counted& layer);

  Budget& budget_;
  Pulse pulse_;
  Rules rules_;
  LayerBuilder builder_;
  bool keeps_layers_;
  std::vector<Counted> layers_;
};

}  // namespace relbdd::sweep
