// Shuffles a simple graph by switches, which keep every degree (Maslov and Sneppen).
//
// A switch exchanges the heads of two edges. In a digraph, switches alone cannot reverse a directed
// triangle, so that is a second move (Rao, Jana and Bandyopadhyay). Each move is as likely as the
// one that undoes it, and a refused try counts. So the chain tends to the uniform distribution.
#pragma once

#include "core/adjacency.hpp"

namespace relbdd {

struct Shuffled {
  Buffer<Vertex> ends;
  uint64_t moves;  // The tries that were not refused.
};

// Edge i joins `ends[2i]` to `ends[2i + 1]`. There must be no loop and no repeated edge.
Shuffled shuffled(Budget& budget, Span<Vertex> ends, bool directed, uint64_t tries, uint64_t seed);

}  // namespace relbdd
