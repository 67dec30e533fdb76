// Costs are whole numbers, so the order of a sum makes no difference and ties are ties.
// relbdd/model/pricing.py chooses their unit, and a type in which no sum comes near kForbidden.
#pragma once

#include <array>

#include "core/bits.hpp"

namespace relbdd {

// A signed number for the rare costs that the machine's own types cannot hold.
class LongCost {
 public:
  static constexpr size_t kLimbs = 64;

  constexpr LongCost(Word value = 0) : limbs_{value} {}

  friend constexpr LongCost operator<<(LongCost one, size_t bits) {
    LongCost result;
    result.limbs_[bits / 64] = one.limbs_[0] << bits % 64;
    return result;
  }

  friend LongCost operator+(LongCost one, const LongCost& other) { return one.add(other, 0); }
  friend LongCost operator-(LongCost one, const LongCost& other) {
    return one.add(other, ~Word{0});
  }
  LongCost& operator+=(const LongCost& other) { return add(other, 0); }
  LongCost& operator-=(const LongCost& other) { return add(other, ~Word{0}); }

  friend bool operator<(const LongCost& one, const LongCost& other) {
    size_t i = kLimbs - 1;
    if (one.limbs_[i] != other.limbs_[i]) return int64_t(one.limbs_[i]) < int64_t(other.limbs_[i]);
    while (i > 0 && one.limbs_[i] == other.limbs_[i]) --i;
    return one.limbs_[i] < other.limbs_[i];
  }
  friend bool operator>(const LongCost& one, const LongCost& other) { return other < one; }
  friend bool operator>=(const LongCost& one, const LongCost& other) { return !(one < other); }
  friend bool operator==(const LongCost& one, const LongCost& other) {
    return one.limbs_ == other.limbs_;
  }
  friend bool operator!=(const LongCost& one, const LongCost& other) { return !(one == other); }

 private:
  [[gnu::noinline]] LongCost& add(const LongCost& other, Word flip) {
    __uint128_t sum = flip & 1;
    for (size_t i = 0; i < kLimbs; ++i, sum >>= 64) {
      limbs_[i] = sum += __uint128_t(limbs_[i]) + (other.limbs_[i] ^ flip);
    }
    return *this;
  }

  std::array<Word, kLimbs> limbs_;
};

// Two of these can still be added.
template <class Cost>
constexpr Cost kForbiddenAs = Cost{1} << (8 * sizeof(Cost) - 3);

// The i-th of the costs that Python has laid out in words.
template <class Cost>
Cost cost_at(const Word* words, size_t i) {
  Cost cost;
  std::memcpy(static_cast<void*>(&cost), words + i * (sizeof(Cost) / sizeof(Word)), sizeof(Cost));
  return cost;
}

}  // namespace relbdd
