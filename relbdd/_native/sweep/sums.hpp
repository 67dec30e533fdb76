// Counts the paths through the layers, and from that their marginals and samples.
#pragma once

#include "core/natural.hpp"
#include "sweep/layers.hpp"

namespace relbdd::sweep {

// Adds `factor` times a number of `length` words to one of `width`, and returns what did not fit.
inline Word add_times(Word* sum, size_t width, const Word* value, size_t length, Word factor) {
  Word carry = 0;
  for (size_t i = 0; i < width; ++i) {
    const __uint128_t part = __uint128_t(i < length ? value[i] : 0) * factor + sum[i] + carry;
    sum[i] = part;
    carry = part >> 64;
  }
  return carry;
}

class Sums {
 public:
  // Marginals and samples need the layers kept. A count holds only two at a time.
  Sums(Budget& budget, Course course, bool keeps_layers);

  // Goes on for about this much work, and says if it is done.
  bool advance(uint64_t work);

  uint64_t work() const { return pulse_.work(); }
  size_t states() const { return std::max(layers_.back().states.size(), builder_.states_ahead()); }
  const Rules& rules() const { return rules_; }
  const Layer& layer(size_t steps) const { return layers_[steps]; }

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
