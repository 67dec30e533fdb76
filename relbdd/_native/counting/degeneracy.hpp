// Directs the edges along an order in which each vertex has few later neighbours. A clique is then
// found once, from its first vertex.
#pragma once

#include "core/adjacency.hpp"

namespace relbdd {

// Peels off the vertices that have at most 0 neighbours left, then at most 1, and so on.
inline Buffer<Vertex> degeneracy_order(Budget& budget, const Adjacency& graph) {
  Pulse pulse(budget);
  const size_t size = graph.size();
  Buffer<int> degree(budget, size);
  Buffer<Vertex> order(budget, size + 1), left(budget, size);
  for (size_t v = 0; v < size; ++v) degree[v] = graph.degree(left[v] = v);
  for (size_t done = 0, end = 0, most = 0; end < size; ++most) {
    size_t kept = 0;
    for (const Vertex v : left) {
      if (degree[v] == int(most)) order[end++] = v;
      if (degree[v] > int(most)) left[kept++] = v;
    }
    pulse(left.size());
    left.resize(kept);
    for (; done < end; ++done) {
      graph.prefetch_ahead({&order[done], end - done}, degree.data());
      for (const Vertex w : graph[order[done]]) {
        order[end] = w;
        end += --degree[w] == int(most);
      }
      pulse(1 + 4 * graph.degree(order[done]));
    }
  }
  order.resize(size);
  return order;
}

// Each vertex's later neighbours, of which there are few. Vertices are named by their places.
inline OwnedAdjacency later_neighbours(Budget& budget, const Adjacency& graph, Span<Vertex> order) {
  Pulse pulse(budget);
  const Vertex size = graph.size();
  Buffer<int> place(budget, size);
  for (Vertex i = 0; i < size; ++i) place[order[i]] = i;
  OwnedAdjacency later(budget);
  later.offsets.assign(size + 1);
  later.heads.resize(graph.heads.size() / 2 + 1);
  for (Vertex i = 0; i < size; ++i) {
    graph.prefetch_ahead({&order[i], size_t(size - i)}, place.data());
    int64_t end = later.offsets[i];
    for (const Vertex w : graph[order[i]]) {
      later.heads[end] = place[w];
      end += place[w] > i;
    }
    later.offsets[i + 1] = end;
    pulse(1 + 2 * graph.degree(order[i]));
  }
  return later;
}

struct Ordered {
  Ordered(Budget& budget, const Adjacency& graph)
      : order(degeneracy_order(budget, graph)),
        owned(later_neighbours(budget, graph, order)),
        later(owned.view()) {
    for (Vertex v = 0; v < later.size(); ++v) most = std::max<size_t>(most, later.degree(v));
  }

  Buffer<Vertex> order;
  OwnedAdjacency owned;
  Adjacency later;
  size_t most = 0;  // The most later neighbours that any vertex has.
};

}  // namespace relbdd
