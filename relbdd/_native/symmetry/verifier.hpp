// Checks a bijection against the edges, so that no answer rests on a trace.
#pragma once

#include "core/adjacency.hpp"

namespace relbdd::symmetry {

class Verifier {
 public:
  Verifier(Budget& budget, Pulse& pulse, const Adjacency& from, const Adjacency& to)
      : pulse_(pulse),
        from_(from),
        to_(to),
        tagged_(!from.tags.empty() || !to.tags.empty()),
        neighbour_(budget, to.size(), -1),
        tag_(budget, tagged_ ? to.size() : 0) {}

  // Whether `image` keeps the degree of `v`, and its edges to vertices below `limit`.
  template <class Image>
  bool keeps_edges(Vertex v, const Image& image, Vertex limit) {
    const Vertex w = image[v];
    const Span<Vertex> row = from_[v];
    if (from_.degree(v) != to_.degree(w)) return false;
    pulse_(1 + 2 * row.size());
    Vertex* const neighbour = neighbour_.data();
    for (const Vertex x : to_[w]) neighbour[x] = w;
    if (tagged_) to_.for_each(w, [&](Vertex x, int tag) { tag_[x] = tag; });

    const size_t count = limit == from_.size()
                             ? row.size()
                             : std::lower_bound(row.begin(), row.end(), limit) - row.begin();
    int differences = 0;
    for (size_t i = 0; i < count; ++i) differences |= neighbour[image[row[i]]] ^ w;
    for (size_t i = 0; tagged_ && i < count; ++i) {
      differences |= tag_[image[row[i]]] ^ from_.tag(from_.offsets[v] + i);
    }
    return differences == 0;
  }

  // Makes `image` take each vertex of one order to its like in the other, and checks every edge.
  bool maps_in_order(Span<Vertex> from, Span<Vertex> to, Buffer<Vertex>& image) {
    for (size_t i = 0; i < from.size(); ++i) image[from[i]] = to[i];
    for (Vertex v = 0; v < from_.size(); ++v) {
      if (!keeps_edges(v, image, v)) return false;
    }
    return true;
  }

 private:
  Pulse& pulse_;
  Adjacency from_, to_;
  bool tagged_;
  // For each vertex of `to`, some neighbour and the tag that this gives it. Never stale.
  Buffer<Vertex> neighbour_;
  Buffer<int32_t> tag_;
};

}  // namespace relbdd::symmetry
