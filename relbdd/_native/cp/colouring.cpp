// A clique has a vertex of each colour of a proper colouring, so too few colours end a branch.
#include <numeric>

#include "cp/witnesses.hpp"

namespace relbdd {
namespace {

class CliqueSearch {
 public:
  CliqueSearch(Budget& budget, const Adjacency& graph, uint64_t most_work)
      : graph_(graph),
        most_work_(most_work),
        pulse_(budget),
        place_(budget, graph.size(), -1),
        rows_(budget),
        sets_(budget) {}

  // Each vertex in turn is the one of least degree, so the others lie among few neighbours.
  Witness run(int size) {
    std::vector<Vertex> order;
    for (Vertex v = 0; v < graph_.size(); ++v) {
      if (graph_.degree(v) + 1 >= size) order.push_back(v);
    }
    const auto precedes = [&](Vertex a, Vertex b) {
      return std::pair(graph_.degree(a), a) > std::pair(graph_.degree(b), b);
    };
    std::sort(order.begin(), order.end(), precedes);
    for (const Vertex v : order) {
      members_.clear();
      for (const Vertex w : graph_[v]) {
        if (precedes(w, v)) members_.push_back(w);
      }
      pulse_(16 + graph_.degree(v));
      if (int(members_.size()) + 1 < size) continue;
      std::sort(members_.begin(), members_.end(), precedes);
      tabulate(size);
      clique_.assign(1, v);
      if (extend(sets_.data(), size - 1)) return clique_;
      if (pulse_.work() > most_work_) return {};
    }
    return std::vector<Vertex>();
  }

 private:
  void tabulate(int size) {
    const size_t count = members_.size();
    words_ = words_for(count);
    rows_.assign(count * words_);
    sets_.assign(3 * size * words_);
    for (size_t i = 0; i < count; ++i) insert(sets_.data(), place_[members_[i]] = i);
    for (size_t i = 0; i < count; ++i) {
      for (const Vertex w : graph_[members_[i]]) {
        const int at = place_[w];
        rows_[i * words_ + (std::max(at, 0) >> 6)] |= Word{at >= 0} << (at & 63);
      }
      pulse_(graph_.degree(members_[i]));
    }
    for (const Vertex w : members_) place_[w] = -1;
  }

  // The two sets after `options` are its scratch space, and then come the next level's.
  bool extend(Word* options, int wanted) {
    if (wanted == 0) return true;
    Word *const uncoloured = options + words_, *const free = uncoloured + words_;
    std::copy_n(options, words_, uncoloured);
    for (int colour = 1; colour < wanted; ++colour) {
      std::copy_n(uncoloured, words_, free);
      for (size_t i = 0; i < words_; ++i) {
        while (free[i]) {
          const size_t at = 64 * i + lowest_bit(free[i]);
          erase(uncoloured, at);
          erase(free, at);
          for (size_t k = i; k < words_; ++k) free[k] &= ~rows_[at * words_ + k];
        }
      }
    }
    pulse_(wanted + (1 + words_) * size_of(options, words_));
    // Fewer colours than are wanted cover the rest, so a clique has one of these.
    return any_of(uncoloured, words_, [&](int at) {
      if (pulse_.work() > most_work_) return false;
      Word* const next = free + words_;
      for (size_t k = 0; k < words_; ++k) next[k] = options[k] & rows_[at * words_ + k];
      erase(options, at);
      if (!extend(next, wanted - 1)) return false;
      clique_.push_back(members_[at]);
      return true;
    });
  }

  const Adjacency graph_;
  const uint64_t most_work_;
  Pulse pulse_;
  Buffer<int> place_;
  Buffer<Word> rows_, sets_;
  size_t words_ = 0;
  std::vector<Vertex> members_, clique_;
};

}  // namespace

Witness find_clique(Budget& budget, const Adjacency& graph, int size, uint64_t most_work) {
  return CliqueSearch(budget, graph, most_work).run(size);
}

}  // namespace relbdd
