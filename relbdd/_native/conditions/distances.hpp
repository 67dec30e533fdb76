// Distances from one vertex, by a breadth-first search that goes only as far as it is asked to.
#pragma once

#include <vector>

#include "core/adjacency.hpp"

namespace relbdd {

class Distances {
 public:
  // The search along `arcs` starts again, unless it is the very search that ran last.
  void start(const Adjacency& arcs, Vertex source, int limit) {
    if (arcs_ == &arcs && reached_[0] == source) return;
    depths_.resize(arcs.size(), -1);
    for (const Vertex v : reached_) depths_[v] = -1;
    reached_.assign(1, source);
    depths_[source] = 0;
    arcs_ = &arcs;
    limit_ = limit;
    expanded_ = 0;
  }

  // The distance to v, or -1 if there is no path within the limit.
  int to(Vertex v, uint64_t& work) {
    while (depths_[v] < 0 && expand(work)) {
    }
    return depths_[v];
  }

  // All the vertices within the limit.
  Span<Vertex> ball(uint64_t& work) {
    while (expand(work)) {
    }
    return reached_;
  }

 private:
  bool expand(uint64_t& work) {
    if (expanded_ == reached_.size() || depths_[reached_[expanded_]] >= limit_) return false;
    const Vertex v = reached_[expanded_++];
    for (const Vertex w : (*arcs_)[v]) {
      if (depths_[w] >= 0) continue;
      depths_[w] = depths_[v] + 1;
      reached_.push_back(w);
    }
    work += 4 + arcs_->degree(v);
    return true;
  }

  const Adjacency* arcs_ = nullptr;
  std::vector<int> depths_;
  std::vector<Vertex> reached_;  // In the order of the search.
  size_t expanded_ = 0;
  int limit_ = 0;
};

}  // namespace relbdd
