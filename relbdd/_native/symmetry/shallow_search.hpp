// The search for a mapping in a tree that is wide and shallow, and whose nodes look alike.
#pragma once

#include <optional>

#include "symmetry/subgroup.hpp"
#include "symmetry/walks.hpp"

namespace relbdd::symmetry {

// Fixes one path on the left, through the largest cells, and looks for its image on the right, in
// lexicographic order. Besides a trace that differs, two things rule out a node on the right:
//
// - It has a child unlike any of the left node's. So one census of the left node's children lets a
//   single child refute each node on the right, which turns a product of two widths into a sum.
// - It is not the least in its orbit. The least image of the path is, under any known group.
//
// A long search alternates with random walks, which supply that group. The roots must be equitable
// and have equal traces, and the workspace's generators must keep the cells of the right one.
class ShallowSearch {
 public:
  // The left path begins with `first`, unless that is kAnyVertex.
  ShallowSearch(Workspace& space, Partition left, Partition right, Vertex first);

  // Nothing else may be called unless the tree is shallow.
  bool is_shallow() const { return is_shallow_; }

  // Whether the path goes to and fro between large parts that do not affect each other, as in a
  // union of designs. Their widths then multiply, and it is better to take one part at a time.
  bool alternates() const { return alternates_; }

  // Works for a short while on mapping the first vertex to `image`, which may be kAnyVertex.
  // After kGaveUp, a call with the same image goes on from there.
  Outcome advance(Vertex image);

  // Of the mapping that was found.
  Buffer<Vertex>& images() { return image_; }

 private:
  // A node of the left path.
  struct Level {
    Vertex vertex;
    int cell, cells_before;
    size_t trace_begin, trace_end;
    Buffer<Vertex> uncounted;  // The children that the census has yet to see.
    Buffer<uint64_t> census;   // How the others deviate from the path; sorted when complete.
  };
  // A node of the right path.
  struct Frame {
    Buffer<Vertex> untried;  // In decreasing order.
    Vertex child;
    uint64_t began;
    std::optional<Subgroup> group;  // Fixes the path to here.
  };

  void descend(Vertex first);
  Outcome search_until(uint64_t work);
  void open_frame();
  Outcome try_child();
  bool follows_path(Partition& partition, size_t depth, Vertex child, uint64_t& deviation);
  void take_census(size_t depth, uint64_t until);
  bool census_refutes_parent(size_t depth, uint64_t deviation) const;
  bool orbit_refutes_child(size_t depth);
  bool prunes_by_orbit(size_t depth);
  const Subgroup& group_at(size_t depth);
  void use_new_generators();
  void keep_frames(size_t count);

  Workspace& space_;
  Random random_{0};
  Partition left_, right_;
  Verifier verifier_;
  Walks walks_;
  Trace::Log log_;
  std::vector<Level> levels_;
  std::vector<Frame> frames_;
  Buffer<Vertex> leaf_, image_;
  std::optional<Subgroup> root_group_;
  std::optional<size_t> census_due_;  // The depth of a census that the search is waiting for.
  Vertex first_image_ = kAnyVertex;
  int generators_seen_ = 0;
  uint64_t slice_ = 0;   // How much work one call of `advance` does.
  uint64_t slices_ = 0;  // How many there have been for this image.
  bool is_shallow_ = false, alternates_ = false;
};

}  // namespace relbdd::symmetry
