// Expands a sample of each layer, and scales its work and its nodes up to the whole.
#include "bdd/forecast.hpp"

namespace relbdd {
namespace {

// States that merge mostly have neighbouring parents, so a sample is a few runs of neighbours.
constexpr size_t kSampledRuns = 4;
// Nanoseconds, roughly: to look a child up, for each word of it, and to make a node.
constexpr double kWorkPerEdge = 24, kWorkPerKeyWord = 3, kWorkPerNode = 10;

// Those of the tree that tells the values apart.
size_t trie_nodes(Span<Edge> edges, int width) {
  size_t nodes = edges.empty() ? 0 : width;
  for (size_t i = 1; i < edges.size(); ++i)
    nodes += 31 - __builtin_clz(edges[i].value ^ edges[i - 1].value);
  return nodes;
}

}  // namespace

Forecast forecast(Budget& budget, const Layers& layers, Span<Word> first_state, size_t sample) {
  Forecast result;
  Buffer<Word> states(budget);
  states.append(first_state.data(), first_state.size());
  size_t words = first_state.size();
  double weight = 1;  // How many true states each of these stands for.
  Interner interner(budget);
  Buffer<Edge> edges(budget);
  std::vector<size_t> ends;
  for (const auto& layer : layers) {
    const size_t count = states.size() / words;
    if (count == 0) break;
    interner.reset(layer->child_words, 0);
    edges.clear();
    ends.assign(1, 0);
    Children children(budget, interner, edges, true);
    const double per_edge = kWorkPerEdge + kWorkPerKeyWord * layer->child_words;
    double tries = 0;
    const auto spent = [&] { return tries + per_edge * children.size(); };
    for (size_t run = 0; run < kSampledRuns; ++run) {
      const size_t end = count * (run + 1) / kSampledRuns;
      for (size_t state = count * run / kSampledRuns; state < end; ++state) {
        layer->expand(&states[state * words], children);
        ends.push_back(children.size());
        tries += layer->cost(&states[state * words]) + words;
        if (spent() > double(sample) * (run + 1) / kSampledRuns) break;
      }
    }
    children.flush();
    weight *= double(count) / (ends.size() - 1);
    size_t nodes = 0;
    for (size_t i = 1; i < ends.size(); ++i) {
      nodes += trie_nodes({edges.data() + ends[i - 1], ends[i] - ends[i - 1]}, layer->width);
    }
    result.work += weight * (spent() + kWorkPerNode * nodes);
    result.nodes += weight * nodes;
    std::swap(states, interner.keys());
    words = layer->child_words;
    // What follows the last vertex's words repeats all over a layer, which no sample shows.
    if (&layer != &layers.back() && (&layer)[1]->has_distinct_states() && words == 1 && weight > 1)
      break;
  }
  return result;
}

}  // namespace relbdd
