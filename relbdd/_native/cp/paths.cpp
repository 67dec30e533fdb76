// Path-count and distance filtering. An injective mapping keeps these derived graphs too: "has at
// least k common neighbours" for k up to 4, and "is at most 3 steps away".
#include <array>

#include "cp/filters.hpp"

namespace relbdd {
namespace {

// A derived graph with this share of all pairs prunes too little to repay its checks.
constexpr double kNearlyComplete = 0.95;
// The derived graphs are bit matrices, which grow with the square of the target.
constexpr Vertex kLargestPathTarget = 1 << 14;
// The filter is optional, so it leaves most of the memory to the search.
constexpr int64_t kRoomPerPathByte = 4;

constexpr int kMostPaths = 4, kNear = kMostPaths + 1, kGraphs = kNear + 1;

// The graph itself, then the derived ones.
std::vector<BitMatrix> derive(Budget& budget, const Adjacency& graph, Pulse& pulse) {
  std::vector<BitMatrix> graphs;
  for (int k = 0; k < kGraphs; ++k) graphs.emplace_back(budget, graph.size(), graph.size());
  const size_t words = graphs[0].words();
  for (Vertex v = 0; v < graph.size(); ++v) {
    for (const Vertex w : graph[v]) insert(graphs[0][v], w);
  }
  for (Vertex v = 0; v < graph.size(); ++v) {
    for (const Vertex middle : graph[v]) {
      const Word* ends = graphs[0][middle];
      for (int k = kMostPaths; k > 1; --k) {
        Word* __restrict more = graphs[k][v];
        const Word* fewer = graphs[k - 1][v];
        for (size_t i = 0; i < words; ++i) more[i] |= fewer[i] & ends[i];
      }
      unite(graphs[1][v], ends, words);
    }
    pulse(1 + words * graph.degree(v));
  }
  for (Vertex v = 0; v < graph.size(); ++v) {
    unite(graphs[kNear][v], graphs[1][v], words);
    for (const Vertex w : graph[v]) unite(graphs[kNear][v], graphs[1][w], words);
    pulse(1 + words * graph.degree(v) / 4);
  }
  for (BitMatrix& derived : graphs) {
    for (Vertex v = 0; v < graph.size(); ++v) erase(derived[v], v);
  }
  return graphs;
}

// In each graph: a vertex's degree, then its neighbours' degrees at these places from the top.
// Last come the links at the vertex that are in at least 1 to 4 triangles, and those triangles.
constexpr std::array<size_t, 15> kPlaces{0, 1, 2, 3, 4, 5, 7, 9, 12, 16, 22, 31, 47, 79, 143};
constexpr size_t kTriangles = kGraphs * (kPlaces.size() + 1);
using Signature = std::array<int16_t, kTriangles + kMostPaths + 1>;

Buffer<Signature> signatures(Budget& budget, const std::vector<BitMatrix>& graphs, Vertex size,
                             Pulse& pulse) {
  Buffer<Signature> result(budget, size);
  std::vector<Vertex> by_degree(size);
  std::vector<int16_t> degrees(size);
  std::vector<size_t> seen, next_place;
  for (int k = 0; k < kGraphs; ++k) {
    const size_t words = graphs[k].words(), first = k * (kPlaces.size() + 1);
    for (Vertex v = 0; v < size; ++v) {
      result[v][first] = degrees[v] = size_of(graphs[k][v], words);
      by_degree[v] = v;
    }
    std::sort(by_degree.begin(), by_degree.end(),
              [&](Vertex a, Vertex b) { return degrees[a] > degrees[b]; });
    // Each vertex, highest degree first, takes the next place with all its neighbours.
    seen.assign(size, 0);
    next_place.assign(size, 0);
    for (const Vertex v : by_degree) {
      for_each(graphs[k][v], words, [&](Vertex w) {
        if (next_place[w] < kPlaces.size() && seen[w]++ == kPlaces[next_place[w]]) {
          result[w][first + ++next_place[w]] = degrees[v];
        }
      });
      pulse(words + degrees[v]);
    }
  }
  for (Vertex v = 0; v < size; ++v) {
    const size_t words = graphs[0].words();
    size_t corners = 0;
    for_each(graphs[0][v], words, [&](Vertex w) {
      const size_t shared = size_of_intersection(graphs[0][v], graphs[0][w], words);
      for (size_t k = std::min<size_t>(shared, kMostPaths); k > 0; --k) ++result[v][kTriangles + k];
      corners += shared;
      pulse(words);
    });
    result[v][kTriangles] = std::min<size_t>(corners / 2, INT16_MAX);
  }
  return result;
}

class PathFilter final : public Propagator {
 public:
  PathFilter(Budget& budget, const Model& model) : budget_(budget), model_(model) {}

  bool fixed(Domains& domains, int u, Vertex v) override {
    if (target_.empty()) return true;
    for (const auto& [w, k] : implied_[u]) {
      if (!domains.keep(w, target_[k][v])) return false;
    }
    return true;
  }

  bool propagate(Domains& domains) override {
    if (!target_.empty()) return true;
    const int count = model_.pattern_size();
    const Vertex size = model_.target_size();
    const std::vector<BitMatrix> pattern = derive(budget_, model_.pattern, domains.pulse);
    target_ = derive(budget_, model_.target, domains.pulse);
    list_implied_pairs(pattern);
    const Buffer<Signature> ours = signatures(budget_, pattern, count, domains.pulse);
    const Buffer<Signature> theirs = signatures(budget_, target_, size, domains.pulse);
    std::vector<Word> kept(domains.words());
    for (int u = 0; u < count; ++u) {
      std::fill(kept.begin(), kept.end(), 0);
      for_each(domains[u], domains.words(), [&](Vertex v) {
        int16_t shortfall = 0;
        for (size_t i = 0; i < ours[u].size(); ++i) shortfall |= int16_t(theirs[v][i] - ours[u][i]);
        kept[v >> 6] |= Word{shortfall >= 0} << (v & 63);
      });
      domains.pulse(4 * domains.size(u));
      if (!domains.keep(u, kept.data())) return false;
    }
    for (int u = 0; u < count; ++u) {
      if (domains.size(u) == 1 && !fixed(domains, u, domains.value(u))) return false;
    }
    return true;
  }

 private:
  // For each pair the strictest derived graph that holds it, unless that is all but complete.
  void list_implied_pairs(const std::vector<BitMatrix>& pattern) {
    const double pairs = double(model_.target_size()) * model_.target_size();
    std::array<bool, kGraphs> useful;
    for (int k = 0; k < kGraphs; ++k) {
      useful[k] = size_of(target_[k][0], target_[k].bits().size()) < kNearlyComplete * pairs;
    }
    implied_.resize(model_.pattern_size());
    for (int u = 0; u < model_.pattern_size(); ++u) {
      for_each(pattern[kNear][u], pattern[kNear].words(), [&](int w) {
        int k = kMostPaths;
        while (k > 0 && !has(pattern[k][u], w)) --k;
        if (k == 0 && has(pattern[0][u], w)) return;
        if (useful[k ? k : kNear]) implied_[u].emplace_back(w, k ? k : kNear);
      });
    }
  }

  Budget& budget_;
  const Model& model_;
  std::vector<BitMatrix> target_;
  std::vector<std::vector<std::pair<int, int>>> implied_;
};

}  // namespace

bool suits_path_filter(const Budget& budget, const Model& model) {
  const int64_t bytes = kGraphs * sizeof(Word) * model.words() * model.target_size();
  return model.injective && model.target_size() <= kLargestPathTarget &&
         model.pattern_size() <= model.target_size() &&
         kRoomPerPathByte * bytes <= budget.bytes_left();
}

std::unique_ptr<Propagator> path_filter(Budget& budget, const Model& model) {
  return std::make_unique<PathFilter>(budget, model);
}

}  // namespace relbdd
