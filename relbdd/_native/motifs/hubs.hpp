// A hub gives a common neighbour to so many pairs that visiting them would take quadratic time. But
// each term of a pair involves just two or three of its common neighbours. So the terms in which
// all of those are hubs can be summed over the pairs and triples of hubs instead.
#pragma once

#include "motifs/five.hpp"

namespace relbdd {

// The highest vertices of a target that is in order of degree. A set of them is one word.
class Hubs {
 public:
  Hubs(Budget& budget, const Adjacency& target) : target_(target), beside_(budget) {
    const size_t size = target.size();
    // A vertex beside k hubs is in about k^3 / 6 of their triples, which must cost less than going
    // along their lists would.
    const auto is_hub = [&](size_t rank) {
      const size_t degree = target.degree(size - rank);
      return degree >= rank * rank && degree * size > kTimesMeanDegree * target.heads.size();
    };
    while (count_ < std::min(size, kMost) && is_hub(count_ + 1)) ++count_;
    beside_.assign(count_ ? size : 0);
    Pulse pulse(budget);
    for (size_t hub = 0; hub < count_; ++hub) {
      for (const Vertex v : target[first() + hub]) beside_[v] |= bit_of(hub);
      pulse(target.degree(first() + hub));
    }
  }

  static constexpr size_t kMost = 64;

  Vertex first() const { return target_.size() - count_; }

  // The hubs that are neighbours of v. Bit i stands for the vertex `first() + i`.
  Word beside(Vertex v) const { return beside_[v]; }

  // Adds the terms that all pairs of vertices would have if hubs were their only common neighbours.
  void add_terms_of_all_pairs(Budget& budget, FiveSums& sums) const {
    const size_t k = count_;
    // For two hubs, their common neighbours and the sum of those degrees; for three, just the
    // former.
    Buffer<Word> of_two(budget, k * k), degrees(budget, k * k), of_three(budget, k * k * k);
    Pulse pulse(budget);
    for (size_t v = 0; v < beside_.size(); ++v) {
      for (Word as = beside_[v]; as; as &= as - 1) {
        for (Word bs = as & (as - 1); bs; bs &= bs - 1) {
          const size_t two = lowest_bit(as) * k + lowest_bit(bs);
          ++of_two[two];
          degrees[two] += target_.degree(v);
          for (Word cs = bs & (bs - 1); cs; cs &= cs - 1) ++of_three[two * k + lowest_bit(cs)];
          pulse(popcount(bs));
        }
      }
    }
    const auto joined = [&](size_t a, size_t b) { return beside(first() + a) >> b & 1; };
    for (size_t a = 0; a < k; ++a) {
      for (size_t b = a + 1; b < k; ++b) {
        const Word common = of_two[a * k + b];
        const Wide tails = Wide(degrees[a * k + b] - 2 * common) * (common - 1);
        sums[kSquares] += choose_two(common);
        sums[kBanners] += tails;
        sums[kKites] += 2 * joined(a, b) * tails;
        for (size_t c = b + 1; c < k; ++c) {
          const Wide pairs = choose_two(of_three[(a * k + b) * k + c]);
          const Word edges = joined(a, b) + joined(a, c) + joined(b, c);
          sums[kBicliques] += pairs;
          sums[kThreeSpokes] += 2 * edges * pairs;
          sums[kWheels] += choose_two(edges) * pairs;
        }
      }
    }
  }

  // Takes back what `add_terms_of_all_pairs` adds for one pair, which is then counted in full.
  void subtract_terms_of(Vertex u, Vertex w, FiveSums& sums) const {
    const Word common = beside(u) & beside(w), count = popcount(common);
    if (count < 2) return;
    const Word tails = Word(target_.degree(u)) + target_.degree(w) - 4;
    Word ends = 0, paths = 0;
    for_each(&common, 1, [&](int hub) {
      const Word degree = popcount(common & beside(first() + hub));
      ends += degree;
      paths += choose_two(degree);
    });
    sums[kSquares] -= choose_two(count);
    sums[kBanners] -= choose_two(count) * tails;
    sums[kBicliques] -= choose_three(count);
    sums[kKites] -= ends * tails;
    sums[kThreeSpokes] -= ends * (count - 2);
    sums[kWheels] -= paths;
  }

 private:
  // With a lower degree, too many of a vertex's pairs are visited anyway, through other vertices.
  static constexpr size_t kTimesMeanDegree = 8;

  const Adjacency target_;
  size_t count_ = 0;
  Buffer<Word> beside_;
};

}  // namespace relbdd
