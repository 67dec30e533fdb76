// Numbers that isomorphic graphs share. They only tell graphs apart: a collision costs time.
#pragma once

#include "symmetry/symmetry.hpp"
#include "symmetry/workspace.hpp"

namespace relbdd::symmetry {

// Of the colours of the cells and the edges between them. It sees all of a graph whose partition is
// discrete.
uint64_t quotient_digest(Pulse& pulse, const Partition& partition, Span<int64_t> colours);

// For each vertex, the size of its connected component, which refinement cannot see.
Buffer<uint32_t> component_sizes(Budget& budget, Pulse& pulse, const Adjacency& graph);

// For each vertex, how the neighbours that it shares with each other vertex are joined. That is
// the first thing in which strongly regular graphs can differ. All 0 if the graph is too large.
Buffer<uint32_t> common_neighbour_digests(Budget& budget, Pulse& pulse, const Adjacency& graph);

// Of the search tree down to `depth`, along one kind of child at each node, reading the first
// `notes` of each trace. With enough of both it is as good as a canonical form. None if that takes
// more than the workspace's `most_work`.
std::optional<uint64_t> tree_digest(Workspace& space, const ColouredGraph& graph, int depth,
                                    uint64_t notes);

}  // namespace relbdd::symmetry
