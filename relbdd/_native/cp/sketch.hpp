// A small graph, held natively, so that one call can go from two graphs to a glance at them.
#pragma once

#include "core/model.hpp"

namespace relbdd {

struct Sketch {
  // Labels are numbered from 1, or else empty. `with_loops` is as for `tagged_pairs`.
  Sketch(Vertex size, Span<Vertex> ends, bool directed, bool with_loops,
         std::vector<int32_t> node_labels, Span<int32_t> edge_labels);

  Adjacency pairs() const { return {offsets, heads, tags}; }
  int32_t label(Vertex v) const { return labels.empty() ? 1 : labels[v]; }
  int32_t loop(Vertex v) const { return loops.empty() ? 0 : loops[v]; }

  std::vector<int64_t> offsets, kinds;
  std::vector<int32_t> heads, tags, labels, loops;
};

// For each of the pattern's labels, the number of the target's equal one, or -1. Entry 0 is unused.
using Translation = Span<int32_t>;

// The model in which labels must be equal. It views the sketches.
class SketchedModel {
 public:
  SketchedModel(const Sketch& pattern, const Sketch& target, Translation nodes, Translation edges,
                bool induced, bool injective);
  SketchedModel(const SketchedModel&) = delete;

  const Model& model() const { return model_; }

 private:
  std::vector<uint8_t> accepts_;
  std::vector<Word> domains_;
  Model model_;
};

}  // namespace relbdd
