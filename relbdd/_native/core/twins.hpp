// Twins: vertices that can change places while everything else stays as it is.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "core/model.hpp"

namespace relbdd {

inline bool have_equal_neighbours(const Adjacency& graph, Vertex a, Vertex b) {
  if (graph.degree(a) != graph.degree(b)) return false;
  for (int64_t e = graph.offsets[a]; e < graph.offsets[a + 1]; ++e) {
    const Vertex head = graph.heads[e];
    const int64_t other = graph.entry(b, head == b ? a : head == a ? b : head);
    if (other < 0 || graph.tag(other) != graph.tag(e)) return false;
  }
  return true;
}

// Links each class of twins into a ring: the result holds the next twin of each vertex, or itself.
// `alike(a, b)` says whether all else about two vertices is equal.
template <class Alike>
std::vector<Vertex> twin_rings(const Adjacency& graph, Pulse& pulse, Alike&& alike,
                               bool may_be_joined = true) {
  std::vector<Vertex> next(graph.size());
  std::iota(next.begin(), next.end(), 0);
  struct First {
    Vertex vertex;
    uint32_t hash;
  };
  std::vector<First> firsts;  // Of the classes so far, as a hash table.
  const size_t slots = size_t(graph.size()) * 3 / 2 + 1;
  for (const bool joined : {false, true}) {
    if (joined && !may_be_joined) break;
    firsts.assign(slots, {-1, 0});
    for (Vertex v = 0; v < graph.size(); ++v) {
      pulse(8 + graph.degree(v));
      if (next[v] != v) continue;
      uint64_t hash = joined ? scramble(v) : 0;
      for (const Vertex w : graph[v]) hash += scramble(w);
      const auto is_twin = [&](First first) {
        if (first.hash != uint32_t(hash)) return false;
        pulse(1 + graph.degree(v));
        return alike(first.vertex, v) && have_equal_neighbours(graph, first.vertex, v) &&
               (may_be_joined || graph.entry(v, first.vertex) < 0);
      };
      size_t slot = (scramble(hash) >> 32) * slots >> 32;
      while (firsts[slot].vertex >= 0 && !is_twin(firsts[slot]))
        slot = slot + 1 < slots ? slot + 1 : 0;
      if (firsts[slot].vertex < 0) firsts[slot] = {v, uint32_t(hash)};
      std::swap(next[v], next[firsts[slot].vertex]);
    }
  }
  return next;
}

inline std::vector<Vertex> pattern_twins(const Model& model, Pulse& pulse) {
  return twin_rings(model.pattern, pulse, [&](int u, int w) {
    return std::equal(model.domain(u), model.domain(u) + model.words(), model.domain(w));
  });
}

inline std::vector<Vertex> target_twins(const Model& model, Pulse& pulse,
                                        bool may_be_joined = true) {
  const auto alike = [&](Vertex a, Vertex b) {
    for (int u = 0; u < model.pattern_size(); ++u) {
      if (has(model.domain(u), a) != has(model.domain(u), b)) return false;
    }
    return true;
  };
  return twin_rings(model.target, pulse, alike, may_be_joined);
}

// For the first of each class of target twins that are not joined, its size. For the others 0.
inline Buffer<int32_t> twin_class_sizes(Budget& budget, const Model& model) {
  Pulse pulse(budget);
  const std::vector<Vertex> next = target_twins(model, pulse, false);
  Buffer<int32_t> sizes(budget, next.size(), 1);
  for (Vertex v = 0; v < model.target_size(); ++v) {
    for (Vertex w = next[v]; sizes[v] && w != v; w = next[w])
      sizes[v] += std::exchange(sizes[w], 0);
  }
  return sizes;
}

}  // namespace relbdd
