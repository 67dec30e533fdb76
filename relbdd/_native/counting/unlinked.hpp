// The formula for a subproblem whose vertices have no links, and need only differ.
#pragma once

#include <optional>

#include "core/collisions.hpp"
#include "core/natural.hpp"
#include "counting/subproblem.hpp"

namespace relbdd {

// The formula for unlinked vertices works in integers of this width.
constexpr int kProductBits = 128;

// The ways to give vertices without links all different images, by inclusion and exclusion over
// which of them share an image. Sets of the vertices are bits. Sums wrap around, but answers fit.
class Unlinked {
 public:
  static constexpr int kMost = 7;

  template <size_t kWords>
  static bool suits(const Subproblem<kWords>& part) {
    int bits = 0;
    for (int i = 0; i < part.count(); ++i) bits += 32 - __builtin_clz(part.size(i));
    return part.count() <= kMost && bits <= kProductBits;
  }

  // Unless `all_sets`, it leaves out those that have vertex 0 and are not the whole.
  template <size_t kWords>
  Unlinked(const Subproblem<kWords>& part, bool all_sets, std::vector<Word>& scratch, Pulse& pulse)
      : all(~(~0u << part.count())) {
    const size_t words = part.words();
    int64_t merged[1 << kMost];
    scratch.resize(words << part.count());
    std::fill_n(scratch.data(), words, ~Word{0});
    for (int subset = 1; subset <= all; ++subset) {
      const Word *rest = &scratch[(subset & (subset - 1)) * words],
                 *own = part.domain(lowest_bit(subset));
      int size = 0;
      for (size_t w = 0; w < words; ++w)
        size += popcount(scratch[subset * words + w] = rest[w] & own[w]);
      merged[subset] = int64_t{size} * kCollisionWeights[popcount(subset)];
    }
    pulse((words + part.count()) << part.count());
    ways[0] = 1;
    for (int step = all_sets ? 1 : 2, subset = step; subset < all + step; subset += step) {
      const int set = std::min(subset, all), others = set & (set - 1);
      __uint128_t sum = 0;
      for (int left = others;; left = (left - 1) & others) {
        sum += merged[set ^ left] * ways[left];
        if (left == 0) break;
      }
      ways[set] = sum;
    }
  }

  // The ways in which vertex i has one given value, which just the vertices in `sharing` may take.
  __uint128_t with_value(int i, int sharing) const {
    __uint128_t sum = 0;
    for (int others = sharing & ~(1 << i), with = others;; with = (with - 1) & others) {
      sum += kCollisionWeights[1 + popcount(with)] * ways[all & ~(with | 1 << i)];
      if (with == 0) return sum;
    }
  }

  const int all;
  __uint128_t ways[1 << kMost];
};

// Nothing if the vertices are too many, or their domains too large, for the formula.
template <size_t kWords>
std::optional<Natural> count_unlinked(const Subproblem<kWords>& part, std::vector<Word>& scratch,
                                      Pulse& pulse) {
  if (part.count() == 2) {
    return Word(part.size(0)) * part.size(1) -
           size_of_intersection(part.domain(0), part.domain(1), part.words());
  }
  if (!Unlinked::suits(part)) return {};
  const Unlinked formula(part, false, scratch, pulse);
  return Natural::of(formula.ways[formula.all]);
}

}  // namespace relbdd
