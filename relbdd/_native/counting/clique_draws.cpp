// Uniform cliques. One walk numbers them all, and a second visits only the first vertices that have
// a drawn number.
#include "core/random.hpp"
#include "counting/clique_leaves.hpp"
#include "counting/cliques.hpp"
#include "counting/degeneracy.hpp"

namespace relbdd {
namespace {

// Numbers the cliques leaf by leaf, and draws one from a leaf for each wanted number in it.
struct Picks {
  static constexpr bool kNeedsTriangles = true;

  void push(int vertex, bool is_pivot) {
    (is_pivot ? pivots : held).push_back(vertex);
    kinds.push_back(is_pivot);
  }
  void pop(int count) {
    for (; count > 0; --count, kinds.pop_back()) (kinds.back() ? pivots : held).pop_back();
  }

  void complete(const Open& open, int missing, int) {
    leaf(choose(pivots.size() + open.count, missing), [&](Wide, std::vector<int>& clique) {
      std::vector<int> all = pivots;
      for_each(open.set, open.words, [&](int i) { all.push_back(i); });
      random.shuffle(all.data(), all.size(), missing);
      clique.insert(clique.end(), all.begin(), all.begin() + missing);
    });
  }

  void last_two(const Open& open, int) {
    leaf(with_last_two(open, pivots.size()), [&](Wide rank, std::vector<int>& clique) {
      std::vector<int> earlier = pivots;
      for (size_t i = 0; i < pivots.size(); rank -= i++) {
        if (rank < i) return void(clique.insert(clique.end(), {pivots[i], pivots[rank]}));
      }
      any_of(open.set, open.words, [&](int i) {
        earlier.resize(pivots.size());
        for_each(open.set, open.words, [&](int j) {
          if (j < i && has(open.row(i), j)) earlier.push_back(j);
        });
        if (rank >= earlier.size()) return rank -= earlier.size(), false;
        return clique.insert(clique.end(), {i, earlier[rank]}), true;
      });
    });
  }

  template <class Complete>
  void leaf(Wide count, Complete&& complete) {
    for (; next < wanted.size() && wanted[next].first < passed + count; ++next) {
      std::vector<int> clique = held;
      complete(wanted[next].first - passed, clique);
      found(wanted[next].second, clique);
    }
    passed += count;
  }

  const Binomials& choose;
  Random& random;
  std::function<void(size_t, const std::vector<int>&)> found{};
  std::vector<std::pair<Wide, size_t>> wanted{};  // Numbers in order, each with its sample.
  size_t next = 0;
  Wide passed = 0;
  std::vector<int> held{}, pivots{}, kinds{};
};

}  // namespace

Buffer<Vertex> draw_cliques(Budget& budget, const Adjacency& graph, int size, size_t count,
                            uint64_t seed) {
  const Ordered ordered(budget, graph);
  const Binomials choose(budget, ordered.most, size);
  Random random(seed);
  Picks picks{choose, random};
  Pivoter pivoter(budget, ordered.later, size, picks);
  Buffer<Wide> starts(budget, graph.size() + 1);
  for (Vertex v = 0; v < graph.size(); starts[++v] = picks.passed) pivoter.walk_from(v);
  Buffer<Vertex> rows(budget, picks.passed ? count * size : 0);
  for (size_t i = 0; picks.passed && i < count; ++i) {
    picks.wanted.emplace_back(random.below(picks.passed), i);
  }
  std::sort(picks.wanted.begin(), picks.wanted.end());
  Vertex first = 0;
  picks.found = [&](size_t sample, const std::vector<int>& others) {
    Vertex* row = &rows[sample * size];
    for (int i = 0; i < size; ++i)
      row[i] = ordered.order[i ? ordered.later[first][others[i - 1]] : first];
    random.shuffle(row, size, size);
  };
  for (; picks.next < picks.wanted.size(); ++first) {
    picks.passed = starts[first];
    if (picks.wanted[picks.next].first < starts[first + 1]) pivoter.walk_from(first);
  }
  return rows;
}

}  // namespace relbdd
