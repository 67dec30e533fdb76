// Sorts graphs into isomorphism classes as they come, and keeps only the first of each class.
#pragma once

#include "core/interner.hpp"
#include "symmetry/symmetry.hpp"
#include "symmetry/workspace.hpp"

namespace relbdd::symmetry {

// Graphs go into buckets by an invariant, and join a class only by a mapping that is checked. A
// bucket is split by a stronger invariant once that is cheaper than the tests which fail in it:
//
//   level 0      the equitable partition
//   level 1      the same, after colouring each vertex by its component and common neighbours
//   level 2, ... the search tree, each time twice as deep
//
// Most tiny graphs without labels need none of that, since they have a `tiny_form`.
class Classifier {
 public:
  // For tests: which shortcuts fired.
  struct Counts {
    uint64_t tiny_forms = 0, leaf_matches = 0, searches = 0, orbit_prunings = 0,
             abandoned_splits = 0;
    int deepest_level = 0;
  };

  // With `digest_mask` a test can make digests collide.
  Classifier(Budget& budget, uint64_t digest_mask);

  // The number of the graph's class, in order of first appearance. The edges are as for
  // `tagged_pairs`. Labels and classes are positive, and all 1 if there are none.
  int add(Vertex size, Span<Vertex> ends, bool directed, Span<int32_t> vertex_labels,
          Span<int32_t> edge_classes);

  const Counts& counts() const { return counts_; }

 private:
  // The high half of a colour is exact, and the low half is a digest from level 1 on.
  struct Member {
    Adjacency edges;
    int64_t* colours;
    Vertex* leaf;  // The vertices as one leaf of the search tree orders them.

    ColouredGraph coloured() const { return {edges, {colours, size_t(edges.size())}}; }
  };
  // Where the arrays of a class's first graph lie in the pools.
  struct Class {
    size_t wide, narrow, entries;
    Vertex size;
    bool is_tagged;
    int number, next_in_bucket;
  };
  struct Bucket {
    int first = -1, size = 0;
    int refused_at = 0;  // Its size when a split last proved too costly.
    bool is_split = false;
  };

  std::optional<int> classify_tiny(Vertex size, Span<Vertex> ends, bool directed,
                                   Span<int32_t> vertex_labels, Span<int32_t> edge_classes);
  void set_colours(Vertex size, Span<int32_t> labels, Span<int32_t> loops);
  void set_tags(const TaggedPairs& tagged);
  int classify(const Member& graph);
  uint64_t invariant(const Member& graph, int level);
  std::optional<uint64_t> invariant_within(const Member& graph, int level, uint64_t most_work);
  uint64_t refine(const Member& graph);
  void choose_leaf(const Member& graph);
  bool leaves_match(const Member& graph, const Member& known);
  bool search_matches(const Member& graph, const Member& known, uint64_t& work);
  void split(uint32_t bucket, int level, uint64_t most_work_each);
  uint32_t bucket_within(uint32_t parent, uint64_t digest);
  void put(int known, uint32_t bucket);
  int keep(const Member& graph);
  Member first_of(int known);

  Budget& budget_;
  Pulse pulse_;
  uint64_t digest_mask_;
  std::optional<Refiner> refiner_;
  std::optional<Partition> partition_;  // Of the graph that was refined last.
  Vertex refiner_size_ = -1;
  Interner colour_numbers_, tag_numbers_, bucket_numbers_, tiny_forms_;
  Buffer<int> class_of_form_;
  int class_count_ = 0;
  Buffer<Bucket> buckets_;
  Buffer<Class> classes_;
  Buffer<int64_t> wide_pool_, colours_;
  Buffer<int32_t> narrow_pool_, tags_, leaf_, image_;
  Counts counts_;
};

}  // namespace relbdd::symmetry
