// A whole number of any size, which costs next to nothing while it fits one word.
#pragma once

#include <vector>

#include "core/bits.hpp"

namespace relbdd {

class Natural {
 public:
  Natural(Word value = 0) : low_(value) {}
  explicit Natural(Span<Word> limbs) : low_(limbs[0]), high_(limbs.begin() + 1, limbs.end()) {
    trim();
  }

  static Natural of(__uint128_t value) {
    const Word limbs[] = {Word(value), Word(value >> 64)};
    return limbs[1] ? Natural(Span<Word>(limbs, 2)) : Natural(limbs[0]);
  }

  bool is_zero() const { return low_ == 0 && high_.empty(); }
  size_t size() const { return 1 + high_.size(); }
  Word limb(size_t i) const { return i == 0 ? low_ : i <= high_.size() ? high_[i - 1] : 0; }

  Natural& operator+=(const Natural& other) {
    Word carry = __builtin_add_overflow(low_, other.low_, &low_);
    for (size_t i = 0; carry || i < other.high_.size(); ++i) {
      if (i == high_.size()) high_.push_back(0);
      const __uint128_t sum = __uint128_t(high_[i]) + other.limb(i + 1) + carry;
      high_[i] = sum;
      carry = sum >> 64;
    }
    return *this;
  }

  // `other` must not be the greater.
  Natural& operator-=(const Natural& other) {
    bool borrow = __builtin_sub_overflow(low_, other.low_, &low_);
    for (size_t i = 0; i < high_.size(); ++i) {
      const __uint128_t left = __uint128_t(high_[i]) - other.limb(i + 1) - borrow;
      high_[i] = left;
      borrow = left >> 64;
    }
    trim();
    return *this;
  }

  friend Natural operator*(Natural one, const Natural& other) { return std::move(one *= other); }

  friend bool operator<(const Natural& one, const Natural& other) {
    size_t i = std::max(one.size(), other.size()) - 1;
    while (i > 0 && one.limb(i) == other.limb(i)) --i;
    return one.limb(i) < other.limb(i);
  }

  Natural& operator*=(const Natural& other) {
    Word small;
    if (high_.empty() && other.high_.empty() && !__builtin_mul_overflow(low_, other.low_, &small)) {
      low_ = small;
      return *this;
    }
    std::vector<Word> product(size() + other.size());
    for (size_t i = 0; i < size(); ++i) {
      Word carry = 0;
      for (size_t j = 0; j < other.size(); ++j) {
        const __uint128_t sum = __uint128_t(limb(i)) * other.limb(j) + product[i + j] + carry;
        product[i + j] = sum;
        carry = sum >> 64;
      }
      product[i + other.size()] = carry;
    }
    return *this = Natural(Span<Word>(product));
  }

 private:
  void trim() {
    while (!high_.empty() && high_.back() == 0) high_.pop_back();
  }

  Word low_;
  std::vector<Word> high_;
};

}  // namespace relbdd
