// Two vertices with several common neighbours are the ends of a diagonal. Different neighbours get
// different images, so a diagonal of the pattern lies on one of the target that is at least as
// wide. A sparse network has few, and the search can cross one without trying the vertices in
// between.
#pragma once

#include "core/adjacency.hpp"

namespace relbdd {

// The diagonals at a vertex are worked out when they are first asked for.
class Diagonals {
 public:
  struct Row {
    Span<Vertex> ends;      // In order. The vertex itself is one, which stands for its twins.
    const int32_t* widths;  // How many common neighbours each has.
  };

  // If `twins` is not empty, it says how many vertices each one stands for.
  Diagonals(Budget& budget, const Adjacency& graph, Span<int32_t> twins)
      : graph_(graph),
        twins_(budget),
        places_(budget),
        tally_(budget),
        reached_(budget),
        ends_(budget),
        widths_(budget) {
    twins_.append(twins.data(), twins.size());
  }

  // The row lasts until the next call.
  Row at(Vertex v, Pulse& pulse) {
    if (places_.empty() || ends_.size() > kMostKept + size_t(graph_.size())) {
      places_.assign(graph_.size(), Place{0, -1});
      tally_.assign(graph_.size(), 0);
      ends_.resize(0);
      widths_.resize(0);
    }
    Place& place = places_[v];
    if (place.size < 0) place = work_out(v, pulse);
    return {{ends_.data() + place.first, size_t(place.size)}, widths_.data() + place.first};
  }

 private:
  static constexpr size_t kMostKept = 1 << 23;  // 64 MB.

  struct Place {
    uint32_t first;
    int32_t size;
  };

  int32_t copies(Vertex v) const { return twins_.empty() ? 1 : twins_[v]; }

  // A diagonal has a middle other than the largest neighbour, whose row is therefore only searched.
  Place work_out(Vertex v, Pulse& pulse) {
    Vertex largest = -1;
    for (const Vertex middle : graph_[v]) {
      if (copies(middle) == 1 && (largest < 0 || graph_.degree(middle) > graph_.degree(largest)))
        largest = middle;
    }
    for (const Vertex middle : graph_[v]) {
      if (middle == largest) continue;
      for (const Vertex end : graph_[middle]) {
        if (tally_[end] == 0) reached_.push_back(end);
        tally_[end] += copies(middle);
      }
      pulse(2 * graph_.degree(middle));
    }
    const size_t first = ends_.size();
    for (const Vertex end : reached_) {
      tally_[end] += largest >= 0 && graph_.entry(end, largest) >= 0;
      if (tally_[end] > 1) ends_.push_back(end);
    }
    std::sort(ends_.data() + first, ends_.data() + ends_.size());
    for (size_t i = first; i < ends_.size(); ++i) widths_.push_back(tally_[ends_[i]]);
    for (const Vertex end : reached_) tally_[end] = 0;
    pulse(16 + 8 * reached_.size());
    reached_.resize(0);
    return {uint32_t(first), int32_t(ends_.size() - first)};
  }

  const Adjacency graph_;
  Buffer<int32_t> twins_;
  Buffer<Place> places_;
  Buffer<int32_t> tally_;
  Buffer<Vertex> reached_, ends_;
  Buffer<int32_t> widths_;
};

}  // namespace relbdd
