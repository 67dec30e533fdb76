// Visits each connected set of a few vertices once, by Wernicke's ESU, and tallies its code.
//
// A code has a digit of `digit_bits` for each two vertices of a set, as relbdd/motifs/shapes.py
// describes. The digit of an entry of the target is its tag plus 1.
#pragma once

#include "core/adjacency.hpp"

namespace relbdd {

struct Listing {
  Adjacency target;
  int size;  // From 2 to 7.
  int digit_bits;
  uint64_t most_work;  // Beyond this, the functions below give up and return an empty buffer.
};

// For each code, the sets that have it.
Buffer<Word> list_codes(Budget& budget, const Listing& listing);

// For each vertex, a row of `width` counts. A set adds 1 for its i-th vertex, in the column
// `columns[code * size + i]`. Digits must have one bit, and sets at most five vertices.
Buffer<Word> list_orbits(Budget& budget, const Listing& listing, Span<uint8_t> columns,
                         size_t width);

}  // namespace relbdd
