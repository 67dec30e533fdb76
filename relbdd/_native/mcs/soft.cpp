// The soft all-different constraint is a hard one here: each item that may stay unmatched has a
// joker value of its own, and there are only as many jokers as beating the best so far allows.
#include "cp/filters.hpp"
#include "cp/matcher.hpp"
#include "mcs/sides.hpp"

namespace relbdd {
namespace {

struct Soft {
  bool is_joker(Vertex v) const { return v >= second.size() - first.size(); }
  bool has_joker(const Domains& domains, int u) const {
    return intersects(domains[u], jokers.data(), jokers.size());
  }
  // The item that u is matched with, or -1.
  Vertex image(const Domains& domains, int u) const {
    return domains.size(u) == 1 && !is_joker(domains.value(u)) ? domains.value(u) : -1;
  }

  const Side &first, &second;
  std::vector<Word> jokers;
};

// C_arc: forward checking, and if asked arc consistency among the items that have no joker left.
class Arcs final : public Propagator {
 public:
  Arcs(const Soft& soft, bool maintains)
      : soft_(soft), maintains_(maintains), row_(soft.jokers.size()), kept_(row_) {}

  bool fixed(Domains& domains, int u, Vertex v) override {
    if (soft_.is_joker(v)) return true;
    for (int w = 0; w < domains.count(); ++w) {
      if (w != u && !domains.keep(w, allowed(u, v, w))) return false;
    }
    if (soft_.first.ends.empty()) return true;
    for (const int other : soft_.first.graph[u]) {
      const Vertex image = soft_.image(domains, other);
      if (image >= 0 && !close_triangle(domains, u, other, v, image)) return false;
    }
    return true;
  }

  bool propagate(Domains& domains) override {
    for (uint64_t version = 0;
         maintains_ && std::exchange(version, domains.version()) != domains.version();) {
      for (int w = 0; w < domains.count(); ++w) {
        if (domains.size(w) == 1 || soft_.has_joker(domains, w)) continue;
        for (int u = 0; u < domains.count(); ++u) {
          if (u == w || domains.size(u) == 1) continue;
          kept_ = soft_.jokers;
          for_each(domains[w], kept_.size(),
                   [&](Vertex v) { unite(kept_.data(), allowed(w, v, u), kept_.size()); });
          domains.pulse(8 * domains.size(w));
          if (!domains.keep(u, kept_.data())) return false;
        }
      }
    }
    return true;
  }

 private:
  // What w may take once u takes v.
  const Word* allowed(int u, Vertex v, int w) {
    const Adjacency &ours = soft_.first.graph, &theirs = soft_.second.graph;
    const int64_t link = ours.entry(u, w);
    link < 0 ? row_.assign(row_.size(), ~Word{0}) : void(row_ = soft_.jokers);
    erase(row_.data(), v);
    theirs.for_each(v, [&](Vertex next, int tag) {
      link >= 0 && tag == ours.tag(link) ? insert(row_.data(), next) : erase(row_.data(), next);
    });
    return row_.data();
  }

  bool close_triangle(Domains& domains, int a, int b, Vertex x, Vertex y) {
    std::fill(row_.begin(), row_.end(), 0);
    soft_.second.for_each_closing(x, y, [&](int c) { insert(row_.data(), c); });
    std::vector<char> closes(domains.count(), false);
    soft_.first.for_each_closing(a, b, [&](int c) { closes[c] = true; });
    kept_ = soft_.jokers;
    unite(kept_.data(), row_.data(), kept_.size());
    for (int w = 0; w < domains.count(); ++w) {
      if (!(closes[w] ? domains.keep(w, kept_.data()) : domains.keep<true>(w, row_.data())))
        return false;
    }
    return true;
  }

  const Soft& soft_;
  bool maintains_;
  std::vector<Word> row_, kept_;
};

// bound(cost): fails unless all items can take different values, but removes none.
class MatchingBound final : public Propagator {
 public:
  MatchingBound(Budget& budget, const Soft& soft)
      : matcher_(budget, soft.second.size()), match_(soft.first.size(), -1) {}

  bool propagate(Domains& domains) override {
    for (int u = 0; u < domains.count(); ++u) {
      if (match_[u] >= 0 && !has(domains[u], match_[u])) match_[u] = -1;
    }
    return matcher_.cover(domains.count(), match_.data(), [&](int u, auto&& test) {
      domains.pulse(domains.count());
      return any_of(domains[u], domains.words(), test);
    });
  }

 private:
  Matcher matcher_;
  std::vector<Vertex> match_;
};

// Items that no path of matchable ones joins to the first matched item stay unmatched.
class Connection final : public Propagator {
 public:
  explicit Connection(const Soft& soft) : soft_(soft) {}

  bool propagate(Domains& domains) override {
    std::vector<int> queue;
    std::vector<char> reached(domains.count(), false);
    for (int u = 0; u < domains.count() && queue.empty(); ++u) {
      if (soft_.image(domains, u) >= 0) queue.push_back(u), reached[u] = true;
    }
    for (size_t next = 0; next < queue.size(); ++next) {
      for (const int w : soft_.first.graph[queue[next]]) {
        if (!soft_.is_joker(domains.value(w)) && !std::exchange(reached[w], true))
          queue.push_back(w);
      }
    }
    for (int u = 0; u < domains.count() && !queue.empty(); ++u) {
      if (!reached[u] && !domains.keep(u, soft_.jokers.data())) return false;
    }
    return true;
  }

 private:
  const Soft& soft_;
};

class SoftSearch {
 public:
  SoftSearch(const Soft& soft, Domains& domains, Propagation& propagation)
      : soft_(soft),
        domains_(domains),
        propagation_(propagation),
        first_joker_(soft.second.size() - soft.first.size()) {
    result.images.assign(soft.first.size(), -1);
  }

  // Smallest domain first, values in order, and "unmatched" last.
  void search() {
    ++result.nodes;
    const int count = domains_.count();
    std::vector<Word> usable(domains_.words(), 0);
    for (Vertex v = 0; v < first_joker_ + count - result.size - 1; ++v) insert(usable.data(), v);
    if (result.size == count) return;
    for (int u = 0; u < count; ++u) {
      if (!domains_.keep(u, usable.data())) return;
    }
    if (!propagation_.run(domains_)) return;
    int chosen = -1, least = INT32_MAX;
    for (int u = 0; u < count; ++u) {
      const int jokers = size_of_intersection(domains_[u], soft_.jokers.data(), domains_.words());
      const int size = domains_.size(u) - jokers + (jokers > 0);
      if (domains_.size(u) > 1 && size < least) chosen = u, least = size;
    }
    if (chosen < 0) return record();
    usable.assign(domains_[chosen], domains_[chosen] + domains_.words());
    any_of(usable.data(), usable.size(), [&](Vertex v) {
      domains_.push_level();
      domains_.assign(chosen, v);
      search();
      domains_.pop_level();
      return soft_.is_joker(v);  // One joker is as good as another.
    });
  }

  Common result;

 private:
  void record() {
    for (int u = 0; u < domains_.count(); ++u) result.images[u] = soft_.image(domains_, u);
    result.size = domains_.count() - std::count(result.images.begin(), result.images.end(), -1);
  }

  const Soft& soft_;
  Domains& domains_;
  Propagation& propagation_;
  Vertex first_joker_;
};

}  // namespace

Common soft_search(Budget& budget, const Side& first, const Side& second, bool connected,
                   Differences differences, bool maintains_arcs) {
  Soft soft{first, second, std::vector<Word>(words_for(second.size()))};
  BitMatrix allowed(budget, first.size(), second.size());
  for (Vertex v = 0; v < second.size(); ++v) {
    if (soft.is_joker(v)) insert(soft.jokers.data(), v);
    for (int u = 0; u < first.size(); ++u) {
      if (soft.is_joker(v) || first.labels[u] == second.labels[v]) insert(allowed[u], v);
    }
  }
  Model model;
  model.pattern = first.graph;
  model.target = second.graph;
  model.domains = allowed.bits();
  Domains domains(budget, model);
  Propagation propagation;
  propagation.add(forward_differences());
  propagation.add(std::make_unique<Arcs>(soft, maintains_arcs));
  if (connected) propagation.add(std::make_unique<Connection>(soft));
  if (differences == Differences::kBound)
    propagation.add(std::make_unique<MatchingBound>(budget, soft));
  if (differences == Differences::kGac) propagation.add(all_different(budget, model));
  SoftSearch search(soft, domains, propagation);
  try {
    search.search();
    search.result.upper_bound = search.result.size;
  } catch (const TimeUp&) {
    search.result.upper_bound = std::min(first.size(), second.size() - first.size());
  }
  return search.result;
}

}  // namespace relbdd
