// Finds automorphisms by random walks down the search tree, as two leaves that look alike.
#pragma once

#include "core/interner.hpp"
#include "core/random.hpp"
#include "symmetry/verifier.hpp"
#include "symmetry/workspace.hpp"

namespace relbdd::symmetry {

// Walks and stabilisers cost the whole graph at each level, where `MappingSearch` pays only for
// what moves. Designs have a handful of levels; deeper trees come from many small symmetries.
inline constexpr size_t kDeepestShallowTree = 24;

// Among N classes of leaves, two of one class are met after about the root of N walks, wherever
// in the tree they lie. A leaf is kept as its path and the digest of its traces.
class Walks {
 public:
  Walks(Workspace& space, const Partition& root, Random& random);

  // Stops when the workspace has done so much work, or has a new generator.
  void walk_until(uint64_t work);

 private:
  struct Step {
    Vertex vertex;
    int cells_before;
    uint64_t digest;  // Of the traces from the root to here.
  };

  bool descend();
  void back_up(size_t depth);
  bool meets_known_leaf();
  bool is_automorphism(Span<Vertex> leaf, Buffer<Vertex>& image);

  Workspace& space_;
  Random& random_;
  Partition partition_;
  Verifier verifier_;
  Buffer<Step> path_;
  Interner digests_;
  Buffer<Vertex> known_paths_;  // One after the other, in the order of `digests_`.
  Buffer<size_t> path_starts_;
  int finds_ = 0;
};

}  // namespace relbdd::symmetry
