// The search for a largest connected common subgraph of two graphs with few cycles.
#pragma once

#include "mcs/sides.hpp"

namespace relbdd {

// The bound takes time for each pair of edges, so beyond this a first answer would be slow to come.
// relbdd/mcs/growth.py has the same number.
constexpr size_t kMostGrownEdges = 512;

// A graph without loops, and with at most one edge between two vertices. Edge e has the arcs 2e and
// 2e + 1, which lead opposite ways.
struct ArcGraph {
  Adjacency lists;       // Tagged with the kinds.
  Span<int32_t> labels;  // Of the vertices.
  Span<int32_t> heads;   // Of the arcs.
  Span<int32_t> kinds;   // Two arcs may be matched if these are equal.
};

// The result has an image for each vertex, and its size counts edges: if `induced`, those of a
// spanning tree. The search stops quietly at the time limit, with `upper_bound` above `size`.
Common growth_search(Budget& budget, const ArcGraph& first, const ArcGraph& second, bool induced);

}  // namespace relbdd
