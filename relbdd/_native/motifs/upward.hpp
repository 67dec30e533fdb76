// Directs each edge to its higher end.
#pragma once

#include "core/adjacency.hpp"

namespace relbdd {

// The entries that lead to higher vertices. In order of degree, no vertex has many.
class Upward {
 public:
  Upward(Budget& budget, const Adjacency& target)
      : offsets_(budget, target.size() + 1), heads_(budget) {
    Pulse pulse(budget);
    heads_.reserve(target.heads.size() / 2);
    for (Vertex v = 0; v < target.size(); ++v) {
      const Vertex* first = std::upper_bound(target[v].begin(), target[v].end(), v);
      heads_.append(first, target[v].end() - first);
      offsets_[v + 1] = heads_.size();
      pulse(8 + (target[v].end() - first));
    }
  }

  Adjacency view() const { return {offsets_, heads_, {}}; }

 private:
  Buffer<int64_t> offsets_;
  Buffer<Vertex> heads_;
};

}  // namespace relbdd
