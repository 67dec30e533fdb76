// Which target vertices are the two ends of a walk with exactly so many edges.
//
// A mapping takes a path of the pattern to a walk of the same length, and an injective mapping
// takes it to a walk that never turns straight back. This tells more than distances do: it knows
// the sides of a bipartite target, and that a target of high girth has no short cycles.
#pragma once

#include "core/model.hpp"

namespace relbdd {

// Element k is for walks of k + 1 edges.
inline std::vector<BitMatrix> walk_ends(Budget& budget, const Adjacency& graph, int longest,
                                        bool may_turn_back, Pulse& pulse) {
  std::vector<BitMatrix> ends;
  for (int k = 0; k < longest; ++k) ends.emplace_back(budget, graph.size(), graph.size());
  const size_t arcs = graph.heads.size();
  Buffer<int64_t> reverse(budget, arcs);
  for (Vertex v = 0; v < graph.size(); ++v) {
    for (int64_t e = graph.offsets[v]; e < graph.offsets[v + 1]; ++e)
      reverse[e] = graph.entry(graph.heads[e], v);
  }
  // For each arc, the ends of the walks that start with it. One word of ends is done at a time.
  Buffer<Word> reached(budget, arcs), further(budget, arcs);
  for (size_t word = 0; word < words_for(graph.size()); ++word) {
    for (size_t e = 0; e < arcs; ++e)
      reached[e] = size_t(graph.heads[e] >> 6) == word ? bit_of(graph.heads[e]) : 0;
    for (BitMatrix& matrix : ends) {
      for (Vertex v = 0; v < graph.size(); ++v) {
        Word once = 0, twice = 0;
        for (int64_t e = graph.offsets[v]; e < graph.offsets[v + 1]; ++e) {
          twice |= once & reached[e];
          once |= reached[e];
        }
        matrix[v][word] = once;
        for (int64_t e = graph.offsets[v]; e < graph.offsets[v + 1]; ++e)
          further[reverse[e]] = may_turn_back ? once : twice | (once & ~reached[e]);
      }
      std::swap(reached, further);
      pulse(2 * arcs + graph.size());
    }
  }
  return ends;
}

}  // namespace relbdd
