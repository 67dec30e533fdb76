// What a sweep is given. relbdd/sweep/course.py makes it and explains the terms.
#pragma once

#include <vector>

#include "core/adjacency.hpp"

namespace relbdd::sweep {

// Where in the chain a target vertex may stand.
constexpr uint8_t kInner = 1, kFirst = 2, kLast = 4;

struct Chain {
  int length = 0;  // In vertices; 0 if the pattern has no chain.
  bool is_cycle = false, is_oriented = false;
  Span<uint8_t> roles, arcs;              // For each vertex, and each entry.
  Span<int64_t> node_costs, entry_costs;  // Empty if all are 0. Those of entries are not negative.
};

struct Kind {
  int wanted, size;
  Span<Vertex> places;  // Rows of `size` vertices.
  Span<Word> weights;   // For each place; empty if all are 1.
  Span<int64_t> costs;  // For each place; empty if all are 0.

  size_t place_count() const { return places.size() / size; }
  Span<Vertex> place(size_t i) const { return {places.data() + i * size, size_t(size)}; }
};

struct Course {
  Adjacency target;
  Span<Vertex> order;
  bool induced;
  Chain chain;
  std::vector<Kind> kinds;
};

inline int64_t cost_at(Span<int64_t> costs, size_t i) { return costs.empty() ? 0 : costs[i]; }

}  // namespace relbdd::sweep
