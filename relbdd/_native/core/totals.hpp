// An array of whole numbers that grow, each in as many words as the largest needs.
#pragma once

#include "core/natural.hpp"

namespace relbdd {

class Totals {
 public:
  Totals(Budget& budget, size_t size) : budget_(&budget), size_(size), limbs_(budget, size) {}

  size_t width() const { return width_; }
  Buffer<Word>& limbs() { return limbs_; }
  Natural operator[](size_t i) const { return Natural(Span<Word>(&limbs_[i * width_], width_)); }

  void add(size_t i, const Natural& amount) {
    Word carry = 0;
    for (size_t limb = 0; carry || limb < amount.size(); ++limb) {
      if (limb == width_) widen();
      Word& own = limbs_[i * width_ + limb];
      const __uint128_t sum = __uint128_t(own) + amount.limb(limb) + carry;
      own = sum;
      carry = sum >> 64;
    }
  }

 private:
  [[gnu::noinline]] void widen() {
    Buffer<Word> wider(*budget_, 2 * limbs_.size());
    for (size_t i = 0; i < size_; ++i) {
      std::copy_n(&limbs_[i * width_], width_, &wider[2 * i * width_]);
    }
    limbs_ = std::move(wider);
    width_ *= 2;
  }

  Budget* budget_;
  size_t size_, width_ = 1;
  Buffer<Word> limbs_;
};

}  // namespace relbdd
