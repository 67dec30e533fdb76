// Sorted neighbour lists, with a small number on each entry that says what joins the two ends.
#pragma once

#include "core/bits.hpp"

namespace relbdd {

// Lists of 2 MiB no longer fit a core's own cache, so prefetching starts to pay.
constexpr size_t kHeadsBeyondCache = 1 << 19;
// Loading more lists ahead would push out the first ones before they are read.
constexpr size_t kMostPrefetchedLists = 128;
// Two cache lines of a list are loaded; the processor follows on by itself.
constexpr size_t kHeadsPerCacheLine = 16;
// Each of these loads needs the one before it, so they start at staggered distances.
constexpr size_t kOffsetsAhead = 12, kListsAhead = 6, kValuesAhead = 2;

// A binary search in a neighbour list costs about as much as walking past this many heads.
constexpr size_t kHeadsPerLookUp = 16;

struct Adjacency {
  Span<int64_t> offsets;
  Span<Vertex> heads;
  Span<int32_t> tags;  // Empty if all are 0.

  Vertex size() const { return offsets.size() - 1; }
  int degree(Vertex v) const { return offsets[v + 1] - offsets[v]; }
  Span<Vertex> operator[](Vertex v) const { return {heads.data() + offsets[v], size_t(degree(v))}; }
  int tag(int64_t entry) const { return tags.empty() ? 0 : tags[entry]; }

  bool outgrows_cache() const { return heads.size() >= kHeadsBeyondCache; }

  // Starts loading the lists of these vertices, where the graph is too large for the cache.
  void prefetch(Span<Vertex> tails) const {
    if (!outgrows_cache()) return;
    for (size_t i = 0; i < std::min<size_t>(tails.size(), kMostPrefetchedLists); ++i) {
      const Span<Vertex> list = (*this)[tails[i]];
      preload(list.begin());
      preload(list.begin() + std::min<size_t>(list.size(), kHeadsPerCacheLine));
    }
  }

  // For a loop that goes down the vertices and reads the lists of their neighbours.
  void prefetch_below(Vertex v) const {
    if (!outgrows_cache() || v < 2) return;
    for (const Vertex head : (*this)[v - 2]) preload(&offsets[head]);
    prefetch((*this)[v - 1]);
  }

  // For a loop along `coming` that reads the value of each neighbour of each.
  void prefetch_ahead(Span<Vertex> coming, const int* values) const {
    if (!outgrows_cache() || coming.size() <= kOffsetsAhead) return;
    preload(&offsets[coming[kOffsetsAhead]]);
    prefetch({&coming[kListsAhead], 1});
    for (const Vertex head : (*this)[coming[kValuesAhead]]) preload(values + head);
  }

  // Where `head` stands in the list of `tail`, or -1.
  int64_t entry(Vertex tail, Vertex head) const {
    const Span<Vertex> row = (*this)[tail];
    const Vertex* found = std::lower_bound(row.begin(), row.end(), head);
    return found != row.end() && *found == head ? found - heads.data() : -1;
  }

  // Calls `visit(head, tag)` along the list of `tail`.
  template <class Visit>
  void for_each(Vertex tail, Visit&& visit) const {
    for (int64_t e = offsets[tail], end = offsets[tail + 1]; e < end; ++e) visit(heads[e], tag(e));
  }
};

struct OwnedAdjacency {
  explicit OwnedAdjacency(Budget& budget) : offsets(budget), heads(budget), tags(budget) {}
  Adjacency view() const { return {offsets, heads, tags}; }

  Buffer<int64_t> offsets;
  Buffer<Vertex> heads;
  Buffer<int32_t> tags;
};

// The neighbour lists of the edges `ends[2i]`, `ends[2i + 1]`, without directions, repeats or
// loops. The vertices that have loops are added to `loops`.
OwnedAdjacency neighbour_lists(Budget& budget, Vertex size, Span<Vertex> ends,
                               Buffer<Vertex>& loops);

// The edges that are not a repeat of an earlier one, as their positions.
Buffer<int64_t> first_edges(Budget& budget, Vertex size, Span<Vertex> ends, bool directed);

// Neighbour lists whose tags say what joins the two ends.
struct TaggedPairs {
  OwnedAdjacency pairs;
  Buffer<int64_t> kinds;  // For each tag: the arc's class, and above it that of the arc back.
  Buffer<int32_t> loops;  // The class of each vertex's loop, or 0. Empty if there are no loops.
};

// Edge i has the positive class `classes[i]`, or 1 if there are none. Of repeats the first counts.
TaggedPairs tagged_pairs(Budget& budget, Vertex size, Span<Vertex> ends, Span<int32_t> classes,
                         bool directed, bool with_loops);

// What a symmetric graph has among `kept`, where `kept[i]` becomes vertex i.
OwnedAdjacency subgraph(Budget& budget, const Adjacency& graph, Span<Vertex> kept);

// Whether the entries whose tags are flagged in `is_arc` form no directed cycle.
bool is_acyclic(Budget& budget, const Adjacency& graph, Span<uint8_t> is_arc);

}  // namespace relbdd
