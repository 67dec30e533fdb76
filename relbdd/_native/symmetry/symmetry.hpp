// Automorphisms and isomorphisms of graphs with coloured vertices and tagged edges.
#pragma once

#include <optional>
#include <vector>

#include "core/adjacency.hpp"
#include "symmetry/probe.hpp"

namespace relbdd::symmetry {

struct Workspace;

struct ColouredGraph {
  Adjacency edges;
  Span<int64_t> colours;
};

struct Group {
  std::vector<int> factors;  // Their product is the order.
  Buffer<Vertex> orbits;     // The least vertex of each vertex's orbit.
  // For each generator: how many vertices it moves, those vertices, and their images.
  Buffer<Vertex> generators;
  bool complete;
};

// `probe` may be null, here and below.
Group automorphism_group(Budget& budget, const ColouredGraph& graph, uint64_t most_work,
                         Probe* probe);

// For each vertex of `base` that the stabiliser of the earlier ones moves: the vertex, the size of
// its orbit, and the orbit in increasing order.
Buffer<Vertex> stabiliser_orbits(Budget& budget, const ColouredGraph& graph, Span<Vertex> base);

std::optional<Buffer<Vertex>> isomorphism(Budget& budget, const ColouredGraph& first,
                                          const ColouredGraph& second, Probe* probe);

// The same in a fresh workspace, which then tells how much work it was.
std::optional<Buffer<Vertex>> isomorphism(Workspace& space, const ColouredGraph& first,
                                          const ColouredGraph& second);

// For each vertex, the place of its cell in the coarsest equitable partition.
Buffer<int32_t> equitable_colours(Budget& budget, const ColouredGraph& graph);

}  // namespace relbdd::symmetry
