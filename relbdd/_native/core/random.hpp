// Uniform choices that are the same on every machine, which the library's distributions are not.
#pragma once

#include <random>

#include "core/natural.hpp"

namespace relbdd {

// One step of a linear congruential generator, for heuristics that only need some variety. Use the
// high bits: the low ones have short periods.
inline uint64_t next_congruential(uint64_t state) {
  return state * 6364136223846793005 + 1442695040888963407;
}

class Random {
 public:
  explicit Random(uint64_t seed) : bits_(seed) {}

  // Each draws as many bits as the bound has, until they are less. The bound must not be 0.
  Word below(Word bound) {
    while (true) {
      if (const Word drawn = as_long_as(bound); drawn < bound) return drawn;
    }
  }

  __uint128_t below(__uint128_t bound) {
    if (bound >> 64 == 0) return below(Word(bound));
    while (true) {
      const __uint128_t high = as_long_as(bound >> 64);
      if (const __uint128_t drawn = high << 64 | bits_(); drawn < bound) return drawn;
    }
  }

  Natural below(const Natural& bound) {
    if (bound.size() == 1) return below(bound.limb(0));
    for (std::vector<Word> limbs(bound.size());;) {
      for (Word& limb : limbs) limb = bits_();
      limbs.back() = as_long_as(bound.limb(limbs.size() - 1));
      if (Natural drawn{Span<Word>(limbs)}; drawn < bound) return drawn;
    }
  }

  size_t place_among(size_t count) { return below(Word{count}); }

  // Brings a uniform choice of `wanted` items, in a uniform order, to the front.
  template <class T>
  void shuffle(T* items, size_t count, size_t wanted) {
    for (size_t i = 0; i < wanted; ++i) std::swap(items[i], items[i + place_among(count - i)]);
  }

 private:
  Word as_long_as(Word bound) { return Word{bits_()} >> __builtin_clzll(bound); }

  std::mt19937_64 bits_;
};

}  // namespace relbdd
