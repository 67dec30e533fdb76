// The sums from which motifs/five.py works out the census of five vertices.
#pragma once

#include <array>

#include "core/adjacency.hpp"

namespace relbdd {

// Here d(v) is the degree of a vertex, and t(v) and t(uv) are the triangles at a vertex and on an
// edge. For two vertices, c(u, w) is the number of their common neighbours, and e(u, w) is the
// number of edges among those. For three, c(u, w, x) is the number of their common neighbours.
// Most sums count a graph together with some in which two of its vertices coincide.
enum FiveSum {
  // Over the vertices v, where x and y are neighbours of v.
  kTriangleCorners,  // t(v)
  kPaws,             // t(v) (d(v) - 2)
  kStars,            // d(v) choose 4
  kForks,            // (d(v) - 1 choose 2) (d(x) - 1)
  kPaths,            // (d(x) - 1) (d(y) - 1), for x < y
  kCrickets,         // t(v) (d(v) - 2 choose 2)
  kLongTails,        // t(v) (d(x) - 1)
  kBowties,          // t(v) choose 2
  kGems,             // (t(vx) - 1) (t(vy) - 1), for an edge xy
  // Over the edges uv.
  kDiamonds,  // t(uv) choose 2
  kBulls,     // t(uv) (d(u) - 2) (d(v) - 2)
  kDarts,     // (t(uv) choose 2) (d(u) + d(v) - 6)
  kBooks,     // t(uv) choose 3
  kHouses,    // t(uv) times the 4-cycles on uv
  // Over the pairs u < w, where x is a common neighbour.
  kSquares,      // c(u, w) choose 2
  kBanners,      // (c(u, w) choose 2) (d(u) + d(w) - 4)
  kBicliques,    // c(u, w) choose 3
  kKites,        // 2 e(u, w) (d(u) + d(w) - 4)
  kThreeSpokes,  // 2 e(u, w) (c(u, w) - 2)
  kWheels,       // c(u, w, x) choose 2
  // Over those pairs that are edges.
  kFourCliques,    // 2 e(u, w)
  kTailedCliques,  // 2 e(u, w) (d(u) + d(w) - 6)
  kEaredCliques,   // 2 e(u, w) (c(u, w) - 2)
  kNearCliques,    // c(u, w, x) choose 2
  // The number of 5-cycles itself.
  kPentagons,
  kFiveSums
};

using Wide = __uint128_t;

inline Word choose_two(Word count) { return count * (count - 1) / 2; }

// Dividing 128 bits is slow, and the product fits a word for any count below 2^21.
inline Wide choose_three(Word count) {
  if (count < 1 << 21) return choose_two(count) * (count - 2) / 3;
  return Wide(choose_two(count)) * (count - 2) / 3;
}

// Terms may be negative or wrap around, but no sum does while the graph has under 2^31 edges.
using FiveSums = std::array<Wide, kFiveSums>;

// The vertices should be in order of degree.
FiveSums sums_for_five(Budget& budget, const Adjacency& target);

}  // namespace relbdd
