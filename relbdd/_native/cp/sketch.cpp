// Makes sketches, and from two of them the domains and relations of a model.
#include "cp/sketch.hpp"

#include <cmath>

#include "cp/glance.hpp"

namespace relbdd {

Sketch::Sketch(Vertex size, Span<Vertex> ends, bool directed, bool with_loops,
               std::vector<int32_t> node_labels, Span<int32_t> edge_labels)
    : labels(std::move(node_labels)) {
  Budget unlimited(INFINITY, INT64_MAX, 1, [](double) {});
  const TaggedPairs made = tagged_pairs(unlimited, size, ends, edge_labels, directed, with_loops);
  const auto copy = [](const auto& from, auto& to) { to.assign(from.begin(), from.end()); };
  copy(made.pairs.offsets, offsets);
  copy(made.pairs.heads, heads);
  copy(made.pairs.tags, tags);
  copy(made.kinds, kinds);
  copy(made.loops, loops);
}

SketchedModel::SketchedModel(const Sketch& pattern, const Sketch& target, Translation nodes,
                             Translation edges, bool induced, bool injective) {
  static constexpr int64_t kNoOffsets[Glance::kMostPatternSize + 1] = {};
  model_.pattern = pattern.pairs();
  model_.target = target.pairs();
  model_.ordering.offsets = {kNoOffsets, pattern.offsets.size()};
  model_.induced = induced;
  model_.injective = injective;

  const auto fits = [&](int32_t ours, int32_t theirs) {
    return ours ? edges[ours] == theirs : !(induced && theirs);
  };
  accepts_.reserve(pattern.kinds.size() * target.kinds.size());
  for (const int64_t ours : pattern.kinds) {
    for (const int64_t theirs : target.kinds) {
      accepts_.push_back(fits(ours, theirs) && fits(ours >> 32, theirs >> 32));
    }
  }
  model_.accepts = accepts_;
  model_.kinds = target.kinds.size();

  const size_t words = model_.words();
  domains_.resize(model_.pattern_size() * words);
  for (int u = 0; u < model_.pattern_size(); ++u) {
    Word* domain = domains_.data() + u * words;
    const int32_t label = nodes[pattern.label(u)], loop = pattern.loop(u);
    if (u > 0 && pattern.label(u) == pattern.label(u - 1) && loop == pattern.loop(u - 1)) {
      std::copy_n(domain - words, words, domain);
      continue;
    }
    for (Vertex v = 0; v < model_.target_size(); ++v) {
      domain[v >> 6] |= Word(target.label(v) == label && fits(loop, target.loop(v))) << (v & 63);
    }
  }
  model_.domains = domains_;
}

}  // namespace relbdd
