// Sorts the entries of neighbour lists by their tags, and makes lists of some of the entries.
#pragma once

#include "core/adjacency.hpp"

namespace relbdd {

// A counting sort. It returns where each tag's entries start, and the entries.
inline std::pair<Buffer<int64_t>, Buffer<int64_t>> entries_by_tag(Budget& budget,
                                                                  const Adjacency& graph) {
  const size_t size = graph.heads.size();
  const int tags =
      graph.tags.empty() ? 1 : 1 + *std::max_element(graph.tags.begin(), graph.tags.end());
  Buffer<int64_t> starts(budget, tags + 2), entries(budget);
  entries.resize(size);
  Pulse pulse(budget);
  for (size_t e = 0; e < size; ++e) ++starts[graph.tag(e) + 2];
  for (int tag = 0; tag < tags; ++tag) starts[tag + 2] += starts[tag + 1];
  for (size_t e = 0; e < size; ++e) {
    entries[starts[graph.tag(e) + 1]++] = e;
    pulse();
  }
  starts.pop_back();
  return {std::move(starts), std::move(entries)};
}

// The entries must ascend. The vertices whose lists are not empty are added to `tails`.
inline OwnedAdjacency lists_of_entries(Budget& budget, const Adjacency& graph,
                                       Span<int64_t> entries, Buffer<Vertex>& tails) {
  OwnedAdjacency lists(budget);
  lists.offsets.resize(graph.size() + 1);
  lists.heads.resize(entries.size());
  tails.resize(graph.size() + 1);
  Pulse pulse(budget);
  size_t done = 0, with_entries = 0;
  lists.offsets[0] = 0;
  for (Vertex v = 0; v < graph.size(); ++v) {
    const size_t first = done;
    for (; done < entries.size() && entries[done] < graph.offsets[v + 1]; ++done)
      lists.heads[done] = graph.heads[entries[done]];
    lists.offsets[v + 1] = done;
    tails[with_entries] = v;
    with_entries += done > first;
    pulse(1 + done - first);
  }
  tails.resize(with_entries);
  tails.shrink();
  return lists;
}

}  // namespace relbdd
