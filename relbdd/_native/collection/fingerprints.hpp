// A graph's labelled paths of up to three edges, counted and hashed into a few words. Counts only
// grow with the graph, so the fingerprint of a subgraph is a subset. Directions are ignored.
#pragma once

#include "core/adjacency.hpp"

namespace relbdd {

constexpr size_t kFingerprintWords = 8;  // One cache line.

// Graphs side by side. Each has a run of the vertices, and a run of the edges.
struct LabelledGraphs {
  Span<Vertex> ends;
  Span<int32_t> vertex_labels, edge_labels;
  Span<int64_t> offsets, edge_offsets;
};

// Where there are too many paths to count, a target gets every bit, and a pattern those so far.
Buffer<Word> fingerprints(Budget& budget, const LabelledGraphs& graphs, bool are_targets);

// The positions of those that have every bit of `wanted`.
Buffer<int64_t> covering(Budget& budget, Span<Word> prints, Span<Word> wanted);

}  // namespace relbdd
