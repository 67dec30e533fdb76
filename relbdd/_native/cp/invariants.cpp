// Counts near vertices by breadth-first search, and cliques by intersecting lists.
#include "cp/invariants.hpp"

#include <iterator>
#include <vector>

namespace relbdd {
namespace {

// Counts the ways to pick `missing` more vertices from `common`, crediting each one picked.
int64_t extend_clique(const Adjacency& graph, Span<Vertex> common, int missing,
                      Buffer<int64_t>& through, Pulse& pulse) {
  if (missing == 0) return 1;
  int64_t total = 0;
  std::vector<Vertex> next;
  for (size_t i = 0; i + missing <= common.size(); ++i) {
    const Span<Vertex> row = graph[common[i]];
    next.clear();
    if (missing > 1) {
      std::set_intersection(common.begin() + i + 1, common.end(), row.begin(), row.end(),
                            std::back_inserter(next));
    }
    pulse(1 + row.size());
    const int64_t found = extend_clique(graph, next, missing - 1, through, pulse);
    through[common[i]] += found;
    total += found;
  }
  return total;
}

}  // namespace

Buffer<int64_t> vertices_within(Budget& budget, const Adjacency& graph, int radius) {
  Pulse pulse(budget);
  Buffer<int64_t> counts(budget, graph.size());
  Buffer<Vertex> seen_from(budget, graph.size(), -1), queue(budget);
  for (Vertex start = 0; start < graph.size(); ++start) {
    queue.assign(1, seen_from[start] = start);
    size_t head = 0;
    for (int step = 0; step < radius && head < queue.size(); ++step) {
      for (const size_t end = queue.size(); head < end; ++head) {
        for (const Vertex v : graph[queue[head]]) {
          if (std::exchange(seen_from[v], start) != start) queue.push_back(v);
        }
        pulse(1 + graph.degree(queue[head]));
      }
    }
    counts[start] = queue.size() - 1;
  }
  return counts;
}

Buffer<int64_t> cliques_through(Budget& budget, const Adjacency& graph, int size) {
  Pulse pulse(budget);
  Buffer<int64_t> through(budget, graph.size());
  for (Vertex v = 0; v < graph.size(); ++v) {
    const Span<Vertex> row = graph[v];
    const Vertex* later = std::upper_bound(row.begin(), row.end(), v);
    through[v] +=
        extend_clique(graph, {later, size_t(row.end() - later)}, size - 1, through, pulse);
  }
  return through;
}

}  // namespace relbdd
