// The cliques through each vertex and each pair. Counts are added up on the way back from the
// leaves, so a vertex is credited once for all the leaves below it.
#include <array>

#include "counting/clique_leaves.hpp"
#include "counting/cliques.hpp"
#include "counting/degeneracy.hpp"

namespace relbdd {
namespace {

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

}  // namespace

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

}  // namespace relbdd
