// Where the search on neighbour lists starts in each component of the pattern.
#pragma once

#include <numeric>

#include "core/model.hpp"

namespace relbdd {

// For each pattern vertex, the size of its domain over the number of its links and triangles.
inline std::vector<double> freedoms(const Model& model, Pulse& pulse) {
  constexpr double kNoLinks = 1e-9;  // Keeps the quotient of an isolated vertex finite.
  const Adjacency& pattern = model.pattern;
  std::vector<double> freedom(pattern.size());
  std::vector<int64_t> constraints(pattern.size());
  std::vector<int> next_to(pattern.size(), -1);
  for (int u = 0; u < pattern.size(); ++u) {
    for (const int w : pattern[u]) next_to[w] = u;
    for (const int w : pattern[u]) {
      // Each link is seen from its end of higher degree, so a hub does not make this quadratic.
      if (std::pair(pattern.degree(w), w) > std::pair(pattern.degree(u), u)) continue;
      int weight = 1;
      for (const int third : pattern[w]) weight += next_to[third] == u;
      constraints[u] += weight;
      constraints[w] += weight;
      pulse(pattern.degree(w));
    }
  }
  for (int u = 0; u < pattern.size(); ++u) {
    freedom[u] = size_of(model.domain(u), model.words()) / (constraints[u] + kNoLinks);
    pulse(model.words());
  }
  return freedom;
}

// The most constrained vertex of each component, and of those the most constrained first.
inline std::vector<int> search_roots(const Model& model, Pulse& pulse) {
  const std::vector<double> freedom = freedoms(model, pulse);
  std::vector<int> order(model.pattern_size()), roots, pending;
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](int u, int w) { return freedom[u] < freedom[w]; });
  std::vector<char> is_reached(order.size());
  for (const int root : order) {
    if (std::exchange(is_reached[root], true)) continue;
    roots.push_back(root);
    for (pending = {root}; !pending.empty();) {
      const int u = pending.back();
      pending.pop_back();
      for (const int w : model.pattern[u]) {
        if (!std::exchange(is_reached[w], true)) pending.push_back(w);
      }
    }
  }
  return roots;
}

}  // namespace relbdd
