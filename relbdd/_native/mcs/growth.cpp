// The largest connected common subgraph, grown from one pair of vertices outwards.
//
// An edge that is yet to be matched must be reached from the subgraph by a path of unmatched
// vertices, and its partner by a path of the same length with the same labels. The bound is a
// maximum matching among the pairs of edges that two such walks reach. In sparse graphs, that is
// far less than the number of edges with each label. An induced subgraph is measured by the edges
// of a spanning tree, and its bound matches the vertices that the walks reach.
#include "mcs/growth.hpp"

#include <array>
#include <tuple>

#include "core/twins.hpp"

namespace relbdd {
namespace {

// Edge e has the arcs 2e and 2e + 1, which lead opposite ways.
template <size_t kWords>
struct ArcSet {
  std::array<Word, kWords> words{};

  void add(int arc) { insert(words.data(), arc); }
  void remove(int arc) { erase(words.data(), arc); }
  bool contains(int arc) const { return has(words.data(), arc); }
  int first() const { return first_of(words.data()); }
  explicit operator bool() const { return intersects(words.data(), words.data(), kWords); }
  void operator|=(const ArcSet& other) {
    for (size_t i = 0; i < kWords; ++i) words[i] |= other.words[i];
  }
  friend ArcSet operator&(ArcSet one, const ArcSet& other) {
    for (size_t i = 0; i < kWords; ++i) one.words[i] &= other.words[i];
    return one;
  }
  friend ArcSet operator-(ArcSet one, const ArcSet& other) {
    for (size_t i = 0; i < kWords; ++i) one.words[i] &= ~other.words[i];
    return one;
  }

  // The even arc of each edge that has an arc in the set.
  ArcSet edges() const {
    ArcSet even;
    for (size_t i = 0; i < kWords; ++i) even.words[i] = (words[i] | words[i] >> 1) & ~Word{0} / 3;
    return even;
  }

  template <class Visit>
  void each(Visit&& visit) const {
    for_each(words.data(), kWords, visit);
  }
};

template <class Set>
struct Incidence {
  Incidence(const ArcGraph& graph, Pulse& pulse)
      : heads(graph.heads),
        kinds(graph.kinds),
        labels(graph.labels),
        arcs(graph.lists.size()),
        leaving(size()),
        entering(size()),
        partner(size(), -1),
        contacts(size()) {
    for (int arc = 0; arc < int(heads.size()); ++arc) {
      arcs[tail(arc)].push_back(arc);
      leaving[tail(arc)].add(arc);
      entering[heads[arc]].add(arc);
    }
    twin = twin_rings(graph.lists, pulse, [&](int a, int b) { return labels[a] == labels[b]; });
  }

  int size() const { return arcs.size(); }
  int tail(int arc) const { return heads[arc ^ 1]; }
  int degree(int v) const { return arcs[v].size(); }
  bool is_leaf(int v) const { return degree(v) == 1; }
  bool is_free(int v) const { return partner[v] < 0; }

  template <class Visit>
  void for_each_free_twin(int v, Visit&& visit) const {
    int other = v;
    do {
      if (is_free(other)) visit(other);
    } while ((other = twin[other]) != v);
  }

  Span<int32_t> heads, kinds, labels;
  std::vector<std::vector<int>> arcs;  // Those that leave each vertex.
  std::vector<Set> leaving, entering;
  std::vector<int> partner;   // The vertex of the other graph that it is matched with, or -1.
  std::vector<int> contacts;  // Its matched neighbours. Kept only for an induced subgraph.
  std::vector<int> twin;      // The next in its ring.
};

template <size_t kWords>
class GrowthSearch {
 public:
  using Set = ArcSet<kWords>;

  GrowthSearch(Budget& budget, const ArcGraph& first, const ArcGraph& second, bool induced)
      : induced_(induced),
        pulse_(budget),
        left_(first, pulse_),
        right_(second, pulse_),
        alike_(left_.heads.size()),
        following_(right_.heads.size()),
        reached_(alike_.size()),
        fresh_(alike_.size()),
        partners_(std::max<size_t>(alike_.size() / 2, left_.size())),
        holder_(following_.size()),
        is_dropped_(left_.size()) {
    for (int b = 0; b < int(following_.size()); ++b) {
      open_.add(b);
      following_[b] = right_.leaving[right_.heads[b]];
      following_[b].remove(b ^ 1);
      if (following_[b]) continued_.add(b);
      for (size_t a = 0; a < alike_.size(); ++a) {
        if (left_.kinds[a] == right_.kinds[b]) alike_[a].add(b);
      }
    }
    distant_ = open_;
    allowed_.assign(left_.size(), open_);
    result_.images = left_.partner;
  }

  // Each root is tried with every partner, and is then dropped from the first graph.
  Common run() {
    result_.upper_bound = std::min(alike_.size(), following_.size()) / 2;
    try {
      for (int root; (root = choose_root()) >= 0;) {
        std::vector<int> images;
        for (int w = 0; w < right_.size(); ++w) {
          if (left_.labels[root] == right_.labels[w] && may_match(root, w)) images.push_back(w);
        }
        branch(root, images, result_.upper_bound);
        left_.for_each_free_twin(root, [&](int v) { is_dropped_[v] = true, allowed_[v] = {}; });
      }
    } catch (const TimeUp&) {
      result_.upper_bound = std::max(result_.upper_bound, result_.size);
      return result_;
    }
    result_.upper_bound = result_.size;
    return result_;
  }

 private:
  struct Choice {
    int bound, gain, image;
  };

  bool may_match(int v, int w) const { return bool(allowed_[v] & right_.entering[w]); }

  // The arcs that an arc may still be matched with, if their tails are.
  Set options(int arc) const { return alike_[arc] & allowed_[left_.heads[arc]] & open_; }
  // The same for an arc that leaves the subgraph.
  Set frontier_options(int arc) const {
    Set arcs = options(arc) & right_.leaving[left_.partner[left_.tail(arc)]];
    if (!induced_) return arcs;
    const int v = left_.heads[arc], contacts = left_.contacts[v];
    arcs.each([&](int b) {
      const int w = right_.heads[b];
      if (right_.contacts[w] != contacts || (contacts > 1 && shared_edges(v, w) != contacts))
        arcs.remove(b);
    });
    return arcs;
  }

  // The edges from v to the subgraph that have partners if v is matched with w.
  int shared_edges(int v, int w) const {
    int edges = 0;
    for (const int a : left_.arcs[v]) {
      const int image = left_.partner[left_.heads[a]];
      edges += image >= 0 && alike_[a] & right_.leaving[w] & right_.entering[image];
    }
    return edges;
  }

  void count_contacts(int v, int w, int change) {
    for (const int a : left_.arcs[v]) left_.contacts[left_.heads[a]] += change;
    for (const int b : right_.arcs[w]) {
      const int next = right_.heads[b];
      distant_ = distant_ - right_.entering[next];
      if ((right_.contacts[next] += change) == 0) distant_ |= right_.entering[next];
    }
  }

  // Visits the arcs of the first graph from a matched vertex to a free one.
  template <class Visit>
  void for_each_frontier_arc(Visit&& visit) const {
    for (const int u : matched_) {
      for (const int arc : left_.arcs[u]) {
        if (left_.is_free(left_.heads[arc])) visit(arc);
      }
    }
  }

  void match(int v, int w) {
    size_ += induced_ ? !matched_.empty() : shared_edges(v, w);
    if (induced_) count_contacts(v, w, 1);
    left_.partner[v] = w;
    right_.partner[w] = v;
    open_ = open_ - right_.entering[w];
    matched_.push_back(v);
  }

  // Also matches leaves of v with leaves of w, such as hydrogen atoms. That loses nothing: if the
  // two leaves had other partners, those could be matched with each other instead.
  void match_with_leaves(int v, int w) {
    match(v, w);
    for (const int a : left_.arcs[v]) {
      const int leaf = left_.heads[a];
      if (!left_.is_leaf(leaf) || !left_.is_free(leaf)) continue;
      const Set leaves = (alike_[a] & right_.leaving[w] & open_) - continued_;
      if (leaves) match(leaf, right_.heads[leaves.first()]);
    }
  }

  void record() {
    if (size_ > result_.size) result_.size = size_, result_.images = left_.partner;
  }

  // Extends the subgraph breadth first, by the partner with the nearest degree, and records it.
  // This takes far less time than a bound, and gives large graphs a good answer early.
  void complete_greedily() {
    for (size_t i = 0; i < matched_.size(); ++i) {
      for (const int arc : left_.arcs[matched_[i]]) {
        const int v = left_.heads[arc];
        if (!left_.is_free(v)) continue;
        std::pair<int, int> best{INT32_MAX, -1};
        frontier_options(arc).each([&](int b) {
          const int w = right_.heads[b];
          best = std::min(best, {std::abs(left_.degree(v) - right_.degree(w)), w});
        });
        if (best.second >= 0) match_with_leaves(v, best.second);
      }
    }
    pulse_(16 * kWords * matched_.size());
    record();
  }

  void restore(size_t vertices, int edges) {
    for (size_ = edges; matched_.size() > vertices; matched_.pop_back()) {
      const int w = std::exchange(left_.partner[matched_.back()], -1);
      right_.partner[w] = -1;
      if (induced_) count_contacts(matched_.back(), w, -1);
      open_ |= right_.entering[w];
    }
  }

  // No larger subgraph extends this one by v and w, nor by their twins.
  void forbid(int v, int w) {
    Set arcs;
    right_.for_each_free_twin(w, [&](int twin) { arcs |= right_.entering[twin]; });
    left_.for_each_free_twin(v, [&](int twin) {
      trail_.emplace_back(twin, allowed_[twin]);
      allowed_[twin] = allowed_[twin] - arcs;
    });
  }

  // Tries each of the images for v, the most promising first, and leaves them forbidden.
  void branch(int v, const std::vector<int>& images, int bound) {
    const size_t vertices = matched_.size();
    const int edges = size_;
    for (size_t i = 0; vertices == 0 && i < images.size(); ++i) {
      match_with_leaves(v, images[i]);
      complete_greedily();
      restore(vertices, edges);
    }
    std::vector<Choice> choices;
    for (const int w : images) {
      match_with_leaves(v, w);
      choices.push_back({std::min(bound, size_ + most_gain()), size_ - edges, w});
      if (choices.back().bound > result_.size && images.size() > 1) complete_greedily();
      restore(vertices, edges);
    }
    std::sort(choices.begin(), choices.end(), [](const Choice& a, const Choice& b) {
      return std::tie(b.bound, b.gain, a.image) < std::tie(a.bound, a.gain, b.image);
    });
    for (const Choice& choice : choices) {
      if (choice.bound > result_.size && may_match(v, choice.image)) {
        match_with_leaves(v, choice.image);
        record();
        grow(choice.bound);
        restore(vertices, edges);
      }
      forbid(v, choice.image);
    }
  }

  void grow(int bound) {
    const size_t trailed = trail_.size();
    for (int v; bound > result_.size && (v = choose_vertex()) >= 0;) {
      std::vector<int> images;
      for (const int arc : left_.arcs[v]) {
        if (left_.is_free(left_.heads[arc])) continue;
        frontier_options(arc ^ 1).each([&](int b) { images.push_back(right_.heads[b]); });
      }
      std::sort(images.begin(), images.end());
      images.erase(std::unique(images.begin(), images.end()), images.end());
      branch(v, images, bound);
      if (bound > result_.size) bound = std::min(bound, size_ + most_gain());
    }
    for (; trail_.size() > trailed; trail_.pop_back())
      allowed_[trail_.back().first] = trail_.back().second;
  }

  // Lists in `part_` the free vertices that are connected to v, each after its parent.
  void explore_part(int v) {
    part_.assign(1, v);
    parent_[v] = v;
    for (size_t i = 0; i < part_.size(); ++i) {
      for (const int arc : left_.arcs[part_[i]]) {
        const int next = left_.heads[arc];
        if (parent_[next] >= 0 || !left_.is_free(next) || is_dropped_[next]) continue;
        parent_[next] = part_[i];
        part_.push_back(next);
      }
    }
  }

  // A vertex next to the subgraph, or -1. Large parts go first, since most depends on them.
  int choose_vertex() {
    parent_.assign(left_.size(), -1);
    weight_.resize(left_.size());
    int chosen = -1;
    std::pair<int, int> best{0, 0};
    for_each_frontier_arc([&](int arc) {
      const Set images = frontier_options(arc);
      if (!images) return;
      const int v = left_.heads[arc];
      if (parent_[v] < 0) {
        explore_part(v);
        for (const int member : part_) weight_[member] = part_.size();
      }
      const std::pair<int, int> score{weight_[v], -size_of(images.words.data(), kWords)};
      if (score > best) best = score, chosen = v;
    });
    return chosen;
  }

  // A vertex in the middle of the part with the most edges, so that dropping it leaves small parts.
  // Returns -1 if no part can hold a larger subgraph.
  int choose_root() {
    parent_.assign(left_.size(), -1);
    weight_.assign(left_.size(), 1);
    int root = -1, most = result_.size;
    for (int v = 0; v < left_.size(); ++v) {
      if (parent_[v] >= 0 || is_dropped_[v]) continue;
      explore_part(v);
      if (const int edges = edges_with_partners(); edges > most) most = edges, root = centroid();
    }
    result_.upper_bound = most;
    return root;
  }

  // How many edges of `part_` can have different partners of their kind.
  int edges_with_partners() const {
    Set taken;
    int edges = 0;
    for (const int v : part_) {
      for (const int arc : left_.arcs[v]) {
        const Set partners = alike_[arc].edges() - taken;
        if (arc % 2 == 0 && !is_dropped_[left_.heads[arc]] && partners)
          taken.add(partners.first()), ++edges;
      }
    }
    return edges;
  }

  // Of the breadth-first tree of `part_`.
  int centroid() {
    for (size_t i = part_.size();;) {
      const int v = part_[--i];
      if (2 * weight_[v] > int(part_.size())) return v;
      weight_[parent_[v]] += weight_[v];
    }
  }

  // An upper bound on what the subgraph can gain.
  int most_gain() {
    ++result_.nodes;
    pair_arcs_along_walks();
    // The items of the matching are edges or vertices. In the second graph, one arc stands for
    // each.
    items_.clear();
    for (const int arc : touched_) {
      const int item = induced_ ? left_.heads[arc] : arc / 2;
      const Set arcs = std::exchange(reached_[arc], {});
      if (!partners_[item]) items_.push_back(item);
      if (induced_) {
        arcs.each([&](int b) { partners_[item].add(right_.arcs[right_.heads[b]][0]); });
      } else {
        partners_[item] |= arcs.edges();
      }
    }
    Set taken;
    int gain = 0;
    for (const int item : items_) {
      Set visited;
      gain += augment(item, taken, visited);
    }
    for (const int item : items_) partners_[item] = {};
    return gain;
  }

  // Sets `reached_` by following two walks side by side, neither of which ever turns back.
  void pair_arcs_along_walks() {
    touched_.clear();
    queue_.clear();
    const auto reach = [&](int arc, const Set& partners) {
      const Set added = partners - reached_[arc];
      if (!added) return;
      if (!reached_[arc]) touched_.push_back(arc);
      reached_[arc] |= added;
      if (left_.is_leaf(left_.heads[arc])) return;
      if (!fresh_[arc]) queue_.push_back(arc);
      fresh_[arc] |= added;
    };
    for_each_frontier_arc([&](int arc) { reach(arc, frontier_options(arc)); });
    for (size_t i = 0; i < queue_.size(); ++i) {
      const int arc = queue_[i];
      Set next;
      (std::exchange(fresh_[arc], {}) & continued_).each([&](int b) { next |= following_[b]; });
      for (const int onward : left_.arcs[left_.heads[arc]]) {
        // In an induced subgraph, a neighbour of a matched vertex is only reached from there.
        const int v = left_.heads[onward];
        if (onward != (arc ^ 1) && left_.is_free(v) && !left_.contacts[v])
          reach(onward, next & distant_ & options(onward));
      }
    }
    pulse_(left_.size() + 16 * kWords * queue_.size());
  }

  // Finds a partner for an item along an augmenting path.
  bool augment(int item, Set& taken, Set& visited) {
    if (const Set spare = partners_[item] - taken) {
      taken.add(spare.first());
      holder_[spare.first()] = item;
      return true;
    }
    const Set others = partners_[item] - visited;
    visited |= others;
    return any_of(others.words.data(), kWords, [&](int b) {
      if (!augment(holder_[b], taken, visited)) return false;
      holder_[b] = item;
      return true;
    });
  }

  bool induced_;
  Pulse pulse_;
  Incidence<Set> left_, right_;
  // Every set holds arcs of the second graph.
  std::vector<Set> alike_;      // For each arc of the first graph, those of its kind.
  std::vector<Set> following_;  // For each arc of the second, those that a walk can take next.
  std::vector<Set> allowed_;    // For each vertex, those whose head is not forbidden as its image.
  Set open_, continued_;        // Those whose head is free; those whose head is no leaf.
  Set distant_;                 // Those whose head has no contacts.
  std::vector<Set> reached_, fresh_;  // For each arc, its partners; those not yet followed.
  std::vector<Set> partners_;         // For each item of the matching.
  std::vector<int> holder_;           // For each item that the matching has taken, its partner.
  std::vector<char> is_dropped_;
  std::vector<std::pair<int, Set>> trail_;  // Earlier values of `allowed_`.
  std::vector<int> matched_, touched_, items_, queue_, part_, parent_, weight_;
  int size_ = 0;  // The edges of the subgraph, or if it is induced of a spanning tree.
  Common result_;
};

template <size_t kWords>
Common search_with_enough_words(Budget& budget, const ArcGraph& first, const ArcGraph& second,
                                bool induced) {
  if constexpr (64 * kWords < 2 * kMostGrownEdges) {
    if (second.heads.size() > 64 * kWords)
      return search_with_enough_words<2 * kWords>(budget, first, second, induced);
  }
  return GrowthSearch<kWords>(budget, first, second, induced).run();
}

}  // namespace

Common growth_search(Budget& budget, const ArcGraph& first, const ArcGraph& second, bool induced) {
  return search_with_enough_words<2>(budget, first, second, induced);
}

}  // namespace relbdd
