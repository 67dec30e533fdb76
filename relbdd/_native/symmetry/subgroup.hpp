// A group of known automorphisms, with its orbits and the stabilisers of its vertices.
#pragma once

#include "core/random.hpp"
#include "symmetry/workspace.hpp"

namespace relbdd::symmetry {

// Stabilisers are spanned by random Schreier generators, so they may come out too small. That
// costs pruning and nothing else: every element is a product of checked automorphisms.
class Subgroup {
 public:
  // About what `stabiliser` costs for each vertex of the graph.
  static constexpr uint64_t kWorkPerVertex = 64;

  // What the workspace's generators span.
  Subgroup(Workspace& space, Vertex size, Random& random);

  Subgroup stabiliser(Vertex v, Random& random) const;
  bool is_least_in_orbit(Vertex v) const { return parent_[v] == v; }

 private:
  using Permutation = Buffer<Vertex>;

  Subgroup(Workspace& space, Vertex size);

  Permutation identity() const;
  void multiply(Permutation& product, const Permutation& factor) const;
  void stir(Permutation& product, Random& random) const;
  Buffer<int> schreier_tree(Vertex root) const;
  bool add(Permutation element);
  Vertex least_in_orbit(Vertex v);

  Workspace* space_;
  Vertex size_;
  std::vector<Permutation> elements_, inverses_;
  Buffer<Vertex> parent_;  // A forest of the orbits, each with its least vertex as the root.
};

}  // namespace relbdd::symmetry
