// The common subgraph problem as the searches see it: match as many items of one side as possible
// to items of the other, keeping labels and the tags between them. relbdd/mcs/items.py makes
// the items from vertices or from edges.
#pragma once

#include <vector>

#include "core/adjacency.hpp"

namespace relbdd {

struct Side {
  Adjacency graph;
  Span<int32_t> labels;
  Span<int32_t> orbits;  // Under symmetries of the side; may be empty.
  // Where items are undirected edges and there are triangles: the two ends of each.
  Span<Vertex> ends;

  int size() const { return graph.size(); }

  // Visits the edges that make a triangle with two that meet. A triangle and a claw have the same
  // line graph, so these must be matched among themselves.
  template <class Visit>
  void for_each_closing(int a, int b, Visit&& visit) const {
    const Vertex a0 = ends[2 * a], a1 = ends[2 * a + 1], b0 = ends[2 * b], b1 = ends[2 * b + 1];
    const Vertex shared = a0 == b0 || a0 == b1 ? a0 : a1;
    const Vertex x = a0 ^ a1 ^ shared, y = b0 ^ b1 ^ shared;
    if (x == shared || y == shared || x == y) return;
    for (const int c : graph[a]) {
      if (std::minmax(ends[2 * c], ends[2 * c + 1]) == std::minmax(x, y)) visit(c);
    }
  }
};

struct Common {
  std::vector<Vertex> images;  // For each item of the first side; -1 if it is unmatched.
  int size = 0, upper_bound = 0;
  uint64_t nodes = 0;
};

// Both searches stop quietly at the time limit, with `upper_bound` above `size`.

// Partition refinement in the manner of McSplit (McCreesh, Prosser and Trimble).
Common partition_search(Budget& budget, const Side& first, const Side& second, bool connected);

// As bit sets, all the sets of `size` items of the first side that can be matched; no more can.
Buffer<Word> matchable_sets(Budget& budget, const Side& first, const Side& second, bool connected,
                            int size);

enum class Differences { kForward, kBound, kGac };

// The soft all-different model of Ndiaye and Solnon. The second side has as many more items as the
// first has in all, without links and with label -1: they stand for "unmatched".
Common soft_search(Budget& budget, const Side& first, const Side& second, bool connected,
                   Differences differences, bool maintains_arcs);

}  // namespace relbdd
