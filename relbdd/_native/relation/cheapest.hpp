// The cheapest satisfying assignments, where a cost is a sum of terms on one or two codes.
#pragma once

#include <vector>

#include "bdd/table.hpp"
#include "core/costs.hpp"

namespace relbdd {

template <class Cost>
Cost plus(Cost a, Cost b) {
  return a == kForbiddenAs<Cost> || b == kForbiddenAs<Cost> ? kForbiddenAs<Cost> : a + b;
}

// What the codes of two pattern vertices cost. A term on one vertex has `second == -1`.
struct Term {
  int first, second;
  Span<Word> keys;  // Increasing: the first code in the upper half, the second in the lower.
  Span<Word> costs;
  bool is_complete;  // No assignment has a key that is not listed. Such a key would cost 0.
};

struct Pricing {
  std::vector<Term> terms;
  Span<int64_t> levels;  // For each pattern vertex, the level of each bit.
  int vertices, bits;
  bool is_long;  // Whether a cost is a LongCost, or else two words.
};

// Both return rows of codes, cheapest first.

// For a block order with these vertices from the top: dynamic programming, then best-first search.
Buffer<uint32_t> cheapest_in_blocks(Budget& budget, const Table& table, const Pricing& pricing,
                                    Span<int> order, size_t wanted);

// For any order: branch and bound.
Buffer<uint32_t> cheapest_by_bounds(Budget& budget, const Table& table, const Pricing& pricing,
                                    size_t wanted);

}  // namespace relbdd
