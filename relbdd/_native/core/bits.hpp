// Sets of vertices as rows of bits. The loops are plain so that the compiler vectorises them.
#pragma once

#include <cstdint>

#include "core/buffer.hpp"

namespace relbdd {

using Word = uint64_t;
using Vertex = int32_t;

inline size_t words_for(size_t bits) { return (bits + 63) / 64; }
inline int popcount(Word word) { return __builtin_popcountll(word); }
inline int lowest_bit(Word word) { return __builtin_ctzll(word); }
inline Word bit_of(size_t i) { return Word{1} << (i & 63); }
inline bool has(const Word* set, size_t i) { return set[i >> 6] >> (i & 63) & 1; }
inline void insert(Word* set, size_t i) { set[i >> 6] |= bit_of(i); }
inline void erase(Word* set, size_t i) { set[i >> 6] &= ~bit_of(i); }

// The bits from `first` on, as one word: at most `count` of them, and none is read beyond those.
inline Word bits_from(const Word* set, size_t first, int count) {
  if (count <= 0) return 0;
  const int shift = first & 63;
  Word bits = set[first >> 6] >> shift;
  if (shift && shift + count > 64) bits |= set[(first >> 6) + 1] << (64 - shift);
  return count < 64 ? bits & (bit_of(count) - 1) : bits;
}

inline int size_of(const Word* set, size_t words) {
  int size = 0;
  for (size_t i = 0; i < words; ++i) size += popcount(set[i]);
  return size;
}

inline int size_of_intersection(const Word* a, const Word* b, size_t words) {
  int size = 0;
  for (size_t i = 0; i < words; ++i) size += popcount(a[i] & b[i]);
  return size;
}

inline bool intersects(const Word* a, const Word* b, size_t words) {
  Word any = 0;
  for (size_t i = 0; i < words; ++i) any |= a[i] & b[i];
  return any;
}

inline void intersect(Word* __restrict set, const Word* __restrict other, size_t words) {
  for (size_t i = 0; i < words; ++i) set[i] &= other[i];
}

inline void unite(Word* __restrict set, const Word* __restrict other, size_t words) {
  for (size_t i = 0; i < words; ++i) set[i] |= other[i];
}

// The least member of a set that is not empty.
inline Vertex first_of(const Word* set) {
  size_t i = 0;
  while (!set[i]) ++i;
  return i * 64 + lowest_bit(set[i]);
}

// Visits the members in increasing order. The visitor may remove the member it is given.
template <class Visit>
inline void for_each(const Word* set, size_t words, Visit&& visit) {
  for (size_t i = 0; i < words; ++i) {
    for (Word word = set[i]; word; word &= word - 1) visit(Vertex(i * 64 + lowest_bit(word)));
  }
}

template <class Test>
inline bool any_of(const Word* set, size_t words, Test&& test) {
  for (size_t i = 0; i < words; ++i) {
    for (Word word = set[i]; word; word &= word - 1) {
      if (test(Vertex(i * 64 + lowest_bit(word)))) return true;
    }
  }
  return false;
}

inline uint64_t hash_words(const Word* key, size_t words) {
  uint64_t hash = 0;
  for (size_t i = 0; i < words; ++i) {
    const __uint128_t product =
        __uint128_t(key[i] ^ hash ^ 0x2d358dccaa6c78a5) * 0x8bb84b93962eacc9;
    hash = uint64_t(product) ^ uint64_t(product >> 64);
  }
  return hash;
}

inline uint64_t scramble(Word value) { return hash_words(&value, 1); }

// 2^64 over the golden ratio. The high bits of its multiples spread evenly (Fibonacci hashing).
constexpr uint64_t kGoldenMultiplier = 0x9e3779b97f4a7c15;

class BitMatrix {
 public:
  BitMatrix(Budget& budget, size_t rows, size_t columns)
      : words_(words_for(columns)), bits_(budget, rows * words_) {}

  size_t words() const { return words_; }
  Word* operator[](size_t row) { return bits_.data() + row * words_; }
  const Word* operator[](size_t row) const { return bits_.data() + row * words_; }
  Buffer<Word>& bits() { return bits_; }
  const Buffer<Word>& bits() const { return bits_; }

 private:
  size_t words_;
  Buffer<Word> bits_;
};

}  // namespace relbdd
