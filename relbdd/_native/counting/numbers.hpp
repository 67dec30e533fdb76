// What the nested sums need of the number types that weights bring: residues and doubles.
#pragma once

#include "core/bits.hpp"

namespace relbdd {

// A number modulo the thread's `modulus`, which is below 2^63. Python puts an integer of any size
// together from several, by the Chinese remainder theorem.
struct Residue {
  static inline thread_local Word modulus = 0;
  Word value;

  Residue(Word reduced = 0) : value(reduced) {}
  explicit operator bool() const { return value != 0; }
  Residue operator*(Residue other) const {
    return Word(__uint128_t(value) * other.value % modulus);
  }
  Residue& operator*=(Residue other) { return *this = *this * other; }
  Residue& operator+=(Residue other) {
    value += other.value;
    value -= value >= modulus ? modulus : 0;
    return *this;
  }
};

// The weight of every entry in a count. Multiplying by it compiles to nothing.
struct One {
  template <class Value>
  friend Value operator*(Value value, One) {
    return value;
  }
};

// Adding in blocks keeps the rounding error of a long sum small. counting/arithmetic.py bounds it.
constexpr size_t kTermsPerBlock = 256;

template <class Value>
Value sum_in_blocks(Span<Value> terms) {
  Value total = 0;
  for (size_t start = 0; start < terms.size(); start += kTermsPerBlock) {
    const size_t end = std::min(start + kTermsPerBlock, terms.size());
    Value block = 0;
    for (size_t i = start; i < end; ++i) block += terms[i];
    total += block;
  }
  return total;
}

}  // namespace relbdd
