// A short search in each of many graphs, which lie side by side in one model.
#pragma once

#include "core/parallel.hpp"
#include "cp/glance.hpp"

namespace relbdd {

// The least that a member costs, which decides how many threads are worth starting.
constexpr size_t kWorkPerMember = 16;

// `so_far` with each member's solutions added, or at most 1 if `only_one`. A member gets -1, and
// keeps it, if it is too large or `steps` are too few.
inline Buffer<int64_t> with_glances(Budget& budget, const Model& model, Span<int64_t> offsets,
                                    Span<int64_t> members, Span<int64_t> so_far, bool only_one,
                                    int64_t steps) {
  Buffer<int64_t> totals(budget);
  totals.append(so_far.data(), so_far.size());
  const Glance prepared(model);
  Turns turns(budget, totals.size(), kWorkPerMember * totals.size());
  in_parallel(budget, turns.threads(), [&](size_t) {
    Glance glance = prepared;
    Pulse pulse(budget);
    turns.take_all([&](size_t i) {
      int64_t& total = totals[i];
      if (total < 0 || (only_one && total)) return;
      const Vertex first = offsets[members[i]], last = offsets[members[i] + 1];
      const int64_t found = last - first > Glance::kMostTargetSize
                                ? -1
                                : glance.count(first, last, only_one ? 1 : INT64_MAX, steps);
      total = found < 0 ? -1 : total + found;
      pulse(steps / 8);
    });
  });
  return totals;
}

// One thread's glances at a model in which one pattern vertex at a time is pinned to an image.
class PinnedGlances {
 public:
  PinnedGlances(Budget& budget, const Model& model)
      : whole_(model), pinned_(model), domains_(budget), pulse_(budget) {
    domains_.append(model.domains.data(), model.domains.size());
    pinned_.domains = domains_;
    glances_.reserve(model.pattern_size());
    for (int u = 0; u < model.pattern_size(); ++u) {
      // A glance starts from the smallest domain, so this one will start from the pin.
      std::fill_n(domain(u), model.words(), 0);
      glances_.emplace_back(pinned_);
      std::copy_n(model.domain(u), model.words(), domain(u));
    }
  }
  PinnedGlances(const PinnedGlances&) = delete;

  // Adds to `uses[v]` the solutions that take u to v, in the member from `first` up to `last`.
  // Returns whether `steps` were enough for each.
  bool add_uses(int u, Vertex first, Vertex last, int64_t steps, int64_t* uses) {
    const size_t from = first / 64, words = words_for(last) - from;
    std::fill_n(domain(u) + from, words, 0);
    int64_t found = 0;
    for (Vertex v = first; v < last && found >= 0; ++v) {
      if (!has(whole_.domain(u), v)) continue;
      insert(domain(u), v);
      uses[v] += found = glances_[u].count(first, last, INT64_MAX, steps);
      erase(domain(u), v);
      pulse_(steps / 8);
    }
    std::copy_n(whole_.domain(u) + from, words, domain(u) + from);
    return found >= 0;
  }

 private:
  Word* domain(int u) { return domains_.data() + u * whole_.words(); }

  const Model& whole_;
  Model pinned_;
  Buffer<Word> domains_;
  std::vector<Glance> glances_;  // By the vertex that is pinned.
  Pulse pulse_;
};

// For each vertex of these members, how often it is an image in a solution. No member may be too
// large for a glance. All the vertices of one get -1 if `steps` are too few.
inline Buffer<int64_t> uses_by_glances(Budget& budget, const Model& model, Span<int64_t> offsets,
                                       Span<int64_t> members, int64_t steps) {
  Buffer<int64_t> uses(budget, model.target_size());
  Turns turns(budget, members.size(), kWorkPerMember * model.pattern_size() * members.size());
  in_parallel(budget, turns.threads(), [&](size_t) {
    Glance unpinned(model);
    PinnedGlances pinned(budget, model);
    Pulse pulse(budget);
    turns.take_all([&](size_t i) {
      const Vertex first = offsets[members[i]], last = offsets[members[i] + 1];
      pulse(steps / 8);
      if (unpinned.count(first, last, 1, steps) == 0) return;
      for (int u = 0; u < model.pattern_size(); ++u) {
        if (pinned.add_uses(u, first, last, steps, uses.data())) continue;
        return std::fill(uses.data() + first, uses.data() + last, -1);
      }
    });
  });
  return uses;
}

}  // namespace relbdd
