// Makes neighbour lists from edges, and from other lists, by counting sorts.
#include "core/adjacency.hpp"

#include <numeric>
#include <vector>

namespace relbdd {
namespace {

// Where an end is written depends on its offset, so the offset is loaded twice as far ahead.
constexpr size_t kEndsAhead = 32;

// Entry v + 1 is where the list of v starts, and so where it ends once it has been filled.
template <class EachTail>
Buffer<int64_t> list_starts(Budget& budget, Vertex size, EachTail&& each_tail) {
  Pulse pulse(budget);
  Buffer<int64_t> offsets(budget, size_t(size) + 2);
  each_tail([&](Vertex tail) {
    if (tail < 0 || tail >= size) throw std::out_of_range("an edge ends outside the graph");
    ++offsets[size_t(tail) + 2];
    pulse();
  });
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  return offsets;
}

Buffer<int64_t> list_starts(Budget& budget, Vertex size, Span<Vertex> ends) {
  return list_starts(budget, size,
                     [&](auto&& count) { std::for_each(ends.begin(), ends.end(), count); });
}

// The distinct keys in order. Most are repeats, which a small table spares the sort.
Buffer<int64_t> distinct(Budget& budget, Span<int64_t> keys) {
  constexpr size_t kRemembered = 251;  // A prime, so that both halves of a key choose its place.
  std::vector<int64_t> recent(kRemembered, -1);
  Buffer<int64_t> found(budget);
  for (const int64_t key : keys) {
    if (std::exchange(recent[uint64_t(key) % kRemembered], key) != key) found.push_back(key);
  }
  budget.poll();
  std::sort(found.begin(), found.end());
  found.resize(std::unique(found.begin(), found.end()) - found.data());
  return found;
}

}  // namespace

OwnedAdjacency neighbour_lists(Budget& budget, Vertex size, Span<Vertex> ends,
                               Buffer<Vertex>& loops) {
  Pulse pulse(budget);
  OwnedAdjacency graph(budget);
  Buffer<int64_t>& offsets = graph.offsets;
  offsets = list_starts(budget, size, ends);
  graph.heads.resize(ends.size());
  for (size_t i = 0; i < ends.size(); ++i) {
    if (i + 2 * kEndsAhead < ends.size()) {
      preload(&offsets[ends[i + 2 * kEndsAhead] + 1]);
      preload(&graph.heads[offsets[ends[i + kEndsAhead] + 1]]);
    }
    graph.heads[offsets[ends[i] + 1]++] = ends[i ^ 1];
    if (i % kEndsAhead == 0) pulse(4 * kEndsAhead);
  }
  offsets.pop_back();

  Vertex* const heads = graph.heads.data();
  int64_t kept = 0;
  for (Vertex v = 0; v < size; ++v) {
    Vertex *const begin = heads + offsets[v], *const end = heads + offsets[v + 1];
    if (!std::is_sorted(begin, end)) std::sort(begin, end);
    offsets[v] = kept;
    Vertex previous = -1;
    for (const Vertex* head = begin; head != end; ++head) {
      if (*head == previous) continue;
      previous = *head;
      if (previous == v) {
        loops.push_back(v);
      } else {
        heads[kept++] = previous;
      }
    }
    pulse(1 + 8 * (end - begin));
  }
  offsets[size] = kept;
  graph.heads.resize(kept);
  return graph;
}

Buffer<int64_t> first_edges(Budget& budget, Vertex size, Span<Vertex> ends, bool directed) {
  const size_t count = ends.size() / 2;
  const auto side = [&](size_t i) { return !directed && ends[2 * i + 1] < ends[2 * i]; };
  Buffer<int64_t> offsets = list_starts(budget, size, [&](auto&& note) {
    for (size_t i = 0; i < count; ++i) note(ends[2 * i + side(i)]);
  });
  struct Entry {
    Vertex head;
    int32_t edge;
  };
  Pulse pulse(budget);
  Buffer<Entry> entries(budget);
  entries.resize(count);
  for (size_t i = 0; i < count; ++i) {
    const size_t tail = 2 * i + side(i);
    entries[offsets[ends[tail] + 1]++] = {ends[tail ^ 1], int32_t(i)};
    pulse(4);
  }
  Buffer<Vertex> met_from(budget, size, -1);
  Buffer<char> repeats(budget, count);
  for (Vertex v = 0; v < size; ++v) {
    for (int64_t e = offsets[v]; e < offsets[v + 1]; ++e) {
      const auto [head, edge] = entries[e];
      if (head < 0 || head >= size) throw std::out_of_range("an edge ends outside the graph");
      if (std::exchange(met_from[head], v) == v) repeats[edge] = true;
    }
    pulse(1 + offsets[v + 1] - offsets[v]);
  }
  Buffer<int64_t> firsts(budget);
  firsts.reserve(count);
  for (size_t i = 0; i < count; ++i) {
    if (!repeats[i]) firsts.push_back(i);
  }
  return firsts;
}

TaggedPairs tagged_pairs(Budget& budget, Vertex size, Span<Vertex> ends, Span<int32_t> classes,
                         bool directed, bool with_loops) {
  struct Entry {
    Vertex head;
    int32_t arc;  // Its class, negated if it leads here.
  };
  Pulse pulse(budget);
  Buffer<int64_t> offsets = list_starts(budget, size, ends), next(budget);
  next.append(offsets.data() + 1, size);
  Buffer<Entry> unsorted(budget), entries(budget);
  unsorted.resize(ends.size());
  entries.resize(ends.size());
  for (size_t i = 0; i < ends.size(); ++i) {
    const int32_t arc = classes.empty() ? 1 : classes[i / 2];
    unsorted[offsets[ends[i] + 1]++] = {ends[i ^ 1], i % 2 ? -arc : arc};
    pulse(4);
  }
  // Entering each vertex, in order, into the lists of its neighbours leaves all lists sorted.
  for (Vertex v = 0; v < size; ++v) {
    for (int64_t e = offsets[v]; e < offsets[v + 1]; ++e) {
      entries[next[unsorted[e].head]++] = {v, -unsorted[e].arc};
    }
    pulse(1 + 4 * (offsets[v + 1] - offsets[v]));
  }
  unsorted.release();

  TaggedPairs result{OwnedAdjacency(budget), Buffer<int64_t>(budget), Buffer<int32_t>(budget)};
  OwnedAdjacency& pairs = result.pairs;
  Buffer<int64_t> keys(budget);
  keys.reserve(ends.size());
  pairs.heads.reserve(ends.size());
  pairs.offsets.assign(size_t(size) + 1);
  for (Vertex v = 0; v < size; ++v) {
    for (int64_t e = offsets[v], end = offsets[v + 1]; e < end;) {
      const Vertex head = entries[e].head;
      int64_t sides[2] = {0, 0};
      for (; e < end && entries[e].head == head; ++e) {
        int64_t& side = sides[directed && entries[e].arc < 0];
        side = side ? side : std::abs(entries[e].arc);
      }
      if (head == v) {
        if (result.loops.empty()) result.loops.assign(size);
        result.loops[v] = sides[0];
        if (!with_loops) continue;
      }
      pairs.heads.push_back(head);
      keys.push_back(sides[directed] << 32 | sides[0]);
    }
    pairs.offsets[v + 1] = keys.size();
    pulse(1 + offsets[v + 1] - offsets[v]);
  }
  Buffer<int64_t>& kinds = result.kinds = distinct(budget, keys);
  if (kinds.empty()) kinds.push_back(0);  // There is always a kind 0.
  pairs.tags.resize(kinds.size() > 1 ? keys.size() : 0);
  for (size_t e = 0; e < pairs.tags.size(); ++e) {
    pairs.tags[e] = place_in<int64_t>(kinds, keys[e]);
    pulse(2);
  }
  return result;
}

OwnedAdjacency subgraph(Budget& budget, const Adjacency& graph, Span<Vertex> kept) {
  Pulse pulse(budget);
  Buffer<Vertex> renamed(budget, graph.size(), -1);
  for (size_t i = 0; i < kept.size(); ++i) renamed[kept[i]] = i;
  OwnedAdjacency result(budget);
  Buffer<int64_t>& offsets = result.offsets;
  offsets.assign(kept.size() + 2);
  for (size_t i = 0; i < kept.size(); ++i) {
    int degree = graph.degree(kept[i]);
    if (kept.size() < renamed.size()) {
      for (const Vertex head : graph[kept[i]]) degree -= renamed[head] < 0;
    }
    offsets[i + 2] = offsets[i + 1] + degree;
    pulse(1 + graph.degree(kept[i]));
  }
  // Entering each vertex, in order, into the lists of its neighbours leaves all lists sorted.
  result.heads.resize(offsets.back());
  const bool is_large = graph.outgrows_cache();
  result.tags.resize(graph.tags.empty() ? 0 : offsets.back());
  for (size_t i = 0; i < kept.size(); ++i) {
    if (is_large && i + 4 < kept.size()) {
      graph.prefetch_ahead({&kept[i + 2], kept.size() - i - 2}, renamed.data());
      for (const Vertex tail : graph[kept[i + 2]]) preload(&offsets[renamed[tail] + 1]);
      for (const Vertex tail : graph[kept[i + 1]]) {
        preload(result.heads.data() + offsets[renamed[tail] + 1]);
      }
    }
    for (const Vertex tail : graph[kept[i]]) {
      if (renamed[tail] < 0) continue;
      const int64_t entry = offsets[renamed[tail] + 1]++;
      result.heads[entry] = i;
      if (!graph.tags.empty()) result.tags[entry] = graph.tags[graph.entry(tail, kept[i])];
    }
    pulse(1 + 4 * graph.degree(kept[i]));
  }
  offsets.pop_back();
  return result;
}

bool is_acyclic(Budget& budget, const Adjacency& graph, Span<uint8_t> is_arc) {
  Pulse pulse(budget);
  Buffer<int> arcs_in(budget, graph.size());
  for (size_t entry = 0; entry < graph.heads.size(); ++entry, pulse()) {
    arcs_in[graph.heads[entry]] += is_arc[graph.tag(entry)];
  }
  Buffer<Vertex> sorted(budget);
  for (Vertex v = 0; v < graph.size(); ++v) {
    if (!arcs_in[v]) sorted.push_back(v);
  }
  for (size_t i = 0; i < sorted.size(); ++i) {
    graph.for_each(sorted[i], [&](Vertex w, int tag) {
      if (is_arc[tag] && --arcs_in[w] == 0) sorted.push_back(w);
    });
    pulse(1 + graph.degree(sorted[i]));
  }
  return sorted.size() == size_t(graph.size());
}

}  // namespace relbdd
