#include "counting/cliques.hpp"

#include <array>

#include "core/random.hpp"
#include "counting/pivoter.hpp"

namespace relbdd {
namespace {

using Wide = __uint128_t;

struct Ordered {
  Ordered(Budget& budget, const Adjacency& graph)
      : order(degeneracy_order(budget, graph)),
        owned(later_neighbours(budget, graph, order)),
        later(owned.view()) {
    for (Vertex v = 0; v < later.size(); ++v) most = std::max<size_t>(most, later.degree(v));
  }

  Buffer<Vertex> order;
  OwnedAdjacency owned;
  Adjacency later;
  size_t most = 0;  // Later neighbours.
};

// They wrap around, which does no harm: a leaf has no more cliques than the graph.
class Binomials {
 public:
  Binomials(Budget& budget, size_t most, int size)
      : width_(size + 1), table_(budget, (most + 1) * width_) {
    for (size_t n = 0; n <= most; ++n) {
      table_[n * width_] = 1;
      for (size_t at = n * width_ + 1; n > 0 && at < (n + 1) * width_; ++at) {
        table_[at] = table_[at - width_] + table_[at - width_ - 1];
      }
    }
  }

  Wide operator()(int n, int r) const { return table_[n * width_ + r]; }

 private:
  size_t width_;
  Buffer<Wide> table_;
};

Wide with_last_two(const Open& open, Wide pivots) {
  return pivots * (pivots - 1) / 2 + pivots * open.count + open.edges;
}

struct Leaves {
  static constexpr bool kNeedsTriangles = false;

  void push(int, bool) {}
  void pop(int) {}
  void triangles(size_t count) { tally[0] += count; }
  void complete(const Open& open, int missing, int pivots) {
    ++tally[(pivots + open.count) * width + missing];
  }
  void last_two(const Open& open, int pivots) {
    tally[pivots * width + 2] += 1;
    tally[pivots * width + 1] += open.count;
    tally[pivots * width] += open.edges;
  }

  Buffer<uint64_t> tally;
  size_t width;
};

class Credits {
 public:
  static constexpr bool kNeedsTriangles = true;

  Credits(Budget& budget, const Adjacency& graph, const Ordered& ordered, const Binomials& choose,
          bool with_pairs)
      : totals(budget, graph.size() + with_pairs * graph.heads.size()),
        graph_(graph),
        ordered_(ordered),
        choose_(choose),
        with_pairs_(with_pairs),
        pulse_(budget),
        own_(budget),
        pairs_(budget) {}

  // The first vertex comes after its later neighbours.
  void begin(Vertex first) {
    size_ = ordered_.later.degree(first) + 1;
    own_.assign(size_);
    pairs_.assign(with_pairs_ * size_ * size_);
    push(size_ - 1, false);
  }

  void end(Vertex first) {
    pop(1);
    const auto name = [&](size_t i) {
      return ordered_.order[i + 1 < size_ ? ordered_.later[first][i] : first];
    };
    for (size_t i = 0; i < size_; ++i) totals[name(i)] += own_[i];
    for (size_t at = 0; at < pairs_.size(); ++at) {
      if (!pairs_[at]) continue;
      const Vertex one = name(at / size_), other = name(at % size_);
      totals[graph_.size() + graph_.entry(one, other)] += pairs_[at];
      totals[graph_.size() + graph_.entry(other, one)] += pairs_[at];
    }
    pulse_(pairs_.size());
  }

  void push(int vertex, bool is_pivot) { path_.push_back({{}, vertex, is_pivot}); }

  void pop(int count) {
    for (; count > 0; --count) {
      const Step step = path_.back();
      path_.pop_back();
      if (!step.cliques[0]) continue;
      credit(step);
      if (!path_.empty()) add(step.cliques);
    }
  }

  void complete(const Open& open, int missing, int pivots) {
    for_each(open.set, open.words, [&](int i) { push(i, true); });
    const int n = pivots + open.count;
    add({choose_(n, missing), choose_(n - 1, missing - 1), choose_(n - 2, missing - 2)});
    pop(open.count);
  }

  void last_two(const Open& open, int pivots) {
    add({with_last_two(open, pivots), Wide(pivots - 1 + open.count), 1});
    for_each(open.set, open.words, [&](int i) {
      credit({{Wide(pivots + open.degree(i)), 1, 0}, i, false});
      if (!with_pairs_) return;
      for_each(open.set, open.words,
               [&](int j) { pairs_[i * size_ + j] += j < i && has(open.row(i), j); });
    });
  }

  Buffer<Wide> totals;

 private:
  using Cliques = std::array<Wide, 3>;  // Below a step: all, those with a given pivot, with two.

  struct Step {
    Cliques cliques;
    int vertex;
    bool is_pivot;
  };

  void add(const Cliques& more) {
    for (size_t i = 0; i < more.size(); ++i) path_.back().cliques[i] += more[i];
  }

  void credit(const Step& step) {
    own_[step.vertex] += step.cliques[step.is_pivot];
    if (!with_pairs_) return;
    for (const Step& above : path_) {
      pairs_[step.vertex * size_ + above.vertex] += step.cliques[step.is_pivot + above.is_pivot];
    }
    pulse_(path_.size());
  }

  const Adjacency& graph_;
  const Ordered& ordered_;
  const Binomials& choose_;
  bool with_pairs_;
  Pulse pulse_;
  size_t size_ = 0;
  Buffer<Wide> own_, pairs_;
  std::vector<Step> path_;
};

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

Buffer<uint64_t> tally_cliques(Budget& budget, const Adjacency& graph, int size, Share share) {
  const Ordered ordered(budget, graph);
  Buffer<uint64_t> total(budget, (ordered.most + 1) * (size + 1));
  Turns turns(budget, graph.size(), graph.heads.size());
  std::mutex mutex;
  in_parallel(budget, turns.threads(), [&](size_t) {
    Leaves leaves{Buffer<uint64_t>(budget, total.size()), size_t(size) + 1};
    Pivoter pivoter(budget, ordered.later, size, leaves);
    turns.take_all([&](Vertex v) {
      if (share.has(v)) pivoter.walk_from(v);
    });
    const std::lock_guard lock(mutex);
    for (size_t i = 0; i < total.size(); ++i) total[i] += leaves.tally[i];
  });
  return total;
}

Buffer<Word> credit_cliques(Budget& budget, const Adjacency& graph, int size, bool with_pairs) {
  const Ordered ordered(budget, graph);
  const Binomials choose(budget, ordered.most, size);
  Buffer<Word> words(budget, 2 * (graph.size() + with_pairs * graph.heads.size()));
  Turns turns(budget, graph.size(), graph.heads.size());
  std::mutex mutex;
  in_parallel(budget, turns.threads(), [&](size_t) {
    Credits credits(budget, graph, ordered, choose, with_pairs);
    Pivoter pivoter(budget, ordered.later, size, credits);
    turns.take_all([&](Vertex v) {
      if (ordered.later.degree(v) < size - 1) return;
      credits.begin(v);
      pivoter.walk_from(v);
      credits.end(v);
    });
    const std::lock_guard lock(mutex);
    for (size_t i = 0; i < credits.totals.size(); ++i) {
      const Wide sum = credits.totals[i] + (Wide(words[2 * i + 1]) << 64 | words[2 * i]);
      words[2 * i] = sum;
      words[2 * i + 1] = sum >> 64;
    }
  });
  return words;
}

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
