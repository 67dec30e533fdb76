// Decides whether there is a mapping that keeps each demand within its allowance of edits.
//
// cp/edits.cpp asks this thousands of times about one pair of graphs, so a call has next to no
// set-up. The search is forward checking on bit sets, which also keeps each vertex at the end of a
// walk from each placed one. It branches on the least ratio of domain size to failures, and
// restarts.
#pragma once

#include "core/random.hpp"
#include "cp/edits.hpp"
#include "cp/filters.hpp"
#include "cp/walks.hpp"

namespace relbdd {

using Allowances = std::vector<int8_t>;  // For each demand, the most edits that it may cost.
constexpr int8_t kWaived = INT8_MAX;     // The allowance of a demand that is left out.

enum class Verdict { kFound, kRefuted, kUndecided };

class AllowanceSearch {
 public:
  AllowanceSearch(Budget& budget, const EditModel& edits, Pulse& pulse)
      : edits_(edits),
        model_(edits.model),
        size_(model_.pattern_size()),
        words_(model_.words()),
        pulse_(pulse),
        is_target_bipartite_(is_bipartite(budget, model_.target, pulse)),
        walks_(walk_ends(budget, model_.target, longest_walk(budget), !model_.injective, pulse)),
        of_degree_(budget, size_, model_.target_size()),
        domains_(budget, size_t(size_) * (size_ + 1), model_.target_size()),
        distances_(budget, size_t(size_) * size_),
        dead_ends_(budget, size_t(size_) * size_),
        has_distances_(size_),
        checks_(size_),
        links_(size_),
        order_(size_),
        failures_(size_),
        images_(size_) {
    for (Vertex v = 0; v < model_.target_size(); ++v) {
      const int most = model_.injective ? model_.target.degree(v) : size_;
      for (int degree = 0; degree <= most && degree < size_; ++degree)
        insert(of_degree_[degree], v);
    }
  }

  // Unless `is_whole`, it leaves out the vertices that no demand is about.
  Verdict decide(const Allowances& allowances, bool is_whole, uint64_t most_work) {
    const uint64_t end = pulse_.work() + most_work;
    if (is_whole) {
      std::fill(failures_.begin(), failures_.end(), 0);
      std::fill(dead_ends_.begin(), dead_ends_.end(), 0);
    }
    const int first = prepare(allowances, is_whole);
    if (first < 0) return Verdict::kRefuted;
    if (is_target_bipartite_ && has_odd_cycle(is_whole)) return Verdict::kRefuted;
    for (uint64_t run = kFirstRun * size_ * words_;; run += run / 2) {
      stop_ = std::min(end, pulse_.work() + run);
      const Verdict verdict = descend(0, first);
      if (verdict != Verdict::kUndecided || pulse_.work() >= end) return verdict;
    }
  }

  const std::vector<Vertex>& images() const { return images_; }

  // After a refutation, a guess at how much each vertex had to do with it. A dead end counts
  // against the vertex that had no image left, and the shortest paths to it from the placed ones.
  std::vector<uint64_t> blame() {
    std::vector<uint64_t> blame = failures_;
    for (int u = 0; u < size_; ++u) {
      for (int w = 0; w < size_; ++w) {
        if (const uint64_t count = dead_ends_[size_t(u) * size_ + w])
          along_path(u, w, [&](int between) { blame[between] += count; });
      }
    }
    pulse_(size_ * size_);
    return blame;
  }

 private:
  // Longer walks reach nearly everywhere in a device of a few hundred vertices.
  static constexpr int kLongestWalk = 16;
  static constexpr size_t kMostWalkWords = 1 << 23;  // 64 MB.
  // The work before the first restart, for each word of the domains: some hundred placements.
  static constexpr uint64_t kFirstRun = 1024;
  static constexpr uint64_t kWorkPerDomain = 4;  // Besides its words.

  struct Check {
    int other, row, allowance;
  };

  // The walks leave three quarters of the free memory. Those of one edge check the links.
  int longest_walk(const Budget& budget) const {
    const size_t room = std::min<size_t>(kMostWalkWords, budget.bytes_left() / sizeof(Word) / 4);
    const size_t affordable = std::max<size_t>(1, room / (words_ * model_.target_size()));
    return std::min<size_t>(std::min(kLongestWalk, size_ - 1), affordable);
  }

  Word* domain(int depth, int u) { return domains_[size_t(depth) * size_ + u]; }

  // Sets up the first domains. It returns the vertex to start with, or -1 if a domain is empty.
  int prepare(const Allowances& allowances, bool is_whole) {
    std::copy_n(model_.domain(0), size_ * words_, domain(0, 0));
    std::vector<bool> is_wanted(size_, is_whole);
    for (int u = 0; u < size_; ++u)
      checks_[u].clear(), links_[u].clear(), has_distances_[u] = false;
    for (size_t i = 0; i < allowances.size(); ++i) {
      if (allowances[i] == kWaived) continue;
      const auto [u, w, there, back, _] = edits_.demands[i];
      is_wanted[u] = is_wanted[w] = true;
      if (u == w) {
        if (!allowances[i]) intersect(domain(0, u), &edits_.loop_fits[u * words_], words_);
        continue;
      }
      checks_[u].push_back({w, there, allowances[i]});
      checks_[w].push_back({u, back, allowances[i]});
      if (edits_.cost_apart(there) > allowances[i]) links_[u].push_back(w), links_[w].push_back(u);
    }
    pulse_(8 * allowances.size() + size_ * (words_ + 16));
    order_.clear();
    Choice choice;
    for (int u = 0; u < size_; ++u) {
      if (!is_wanted[u]) continue;
      intersect(domain(0, u), of_degree_[links_[u].size()], words_);
      const int values = size_of(domain(0, u), words_);
      if (!values) return ++failures_[u], -1;
      offer(choice, u, values);
      order_.push_back(u);
    }
    return choice.vertex;
  }

  struct Choice {
    int vertex = 0;
    uint64_t values = 1, weight = 0;
  };

  void offer(Choice& choice, int u, uint64_t values) const {
    const uint64_t weight = (failures_[u] + 1) * (1 + links_[u].size() * links_[u].size());
    if (values * choice.weight < choice.values * weight) choice = {u, values, weight};
  }

  // From u along the links, or 0 where there is no walk to keep to.
  const uint8_t* distances_from(int u) {
    uint8_t* distances = &distances_[size_t(u) * size_];
    if (has_distances_[u]) return distances;
    has_distances_[u] = true;
    std::fill_n(distances, size_, 0);
    queue_.assign(1, u);
    for (size_t i = 0; i < queue_.size() && distances[queue_[i]] < walks_.size(); ++i) {
      for (const int w : links_[queue_[i]]) {
        if (w == u || distances[w]) continue;
        distances[w] = distances[queue_[i]] + 1;
        queue_.push_back(w);
      }
      pulse_(4 * links_[queue_[i]].size());
    }
    return distances;
  }

  // Visits a shortest path from w back to u, or only its ends if it is longer than any walk.
  template <class Visit>
  void along_path(int u, int w, Visit&& visit) {
    const uint8_t* distances = distances_from(u);
    for (visit(w); distances[w] > 1; visit(w)) {
      const auto is_nearer = [&](int x) { return distances[x] + 1 == distances[w]; };
      w = *std::find_if(links_[w].begin(), links_[w].end(), is_nearer);
    }
    visit(u);
  }

  // If it `blames`, it counts a dead end against a shortest one.
  bool has_odd_cycle(bool blames) {
    int least = INT32_MAX, root = -1, one = -1, other = -1;
    for (const int u : order_) {
      const uint8_t* distances = distances_from(u);
      for (const int w : order_) {
        if (!distances[w] || distances[w] >= least) continue;
        for (const int x : links_[w]) {
          if (distances[x] == distances[w]) least = distances[w], root = u, one = w, other = x;
        }
      }
      pulse_(4 * order_.size());
      if (root >= 0 && !blames) return true;
    }
    if (root < 0) return false;
    for (const int end : {one, other}) ++dead_ends_[size_t(root) * size_ + end];
    return true;
  }

  // The first `depth` vertices of `order_` have images, and u is next.
  Verdict descend(size_t depth, int u) {
    if (depth == order_.size()) return Verdict::kFound;
    std::swap(order_[depth], *std::find(order_.begin() + depth, order_.end(), u));
    Word* values = domain(depth, u);
    // The values are tried in a cyclic order from a random one, so that each restart is different.
    state_ = next_congruential(state_);
    const Vertex start = (state_ >> 32) * model_.target_size() >> 32;
    Verdict verdict = Verdict::kRefuted;
    for (const bool is_early : {false, true}) {
      const auto settles = [&](Vertex v) {
        if ((v < start) != is_early) return false;
        if (pulse_.work() >= stop_) return verdict = Verdict::kUndecided, true;
        const int next = place(depth, u, images_[u] = v);
        return next >= 0 && (verdict = descend(depth + 1, next)) != Verdict::kRefuted;
      };
      if (any_of(values, words_, settles)) break;
    }
    return verdict;
  }

  // Writes the domains of the next depth. It returns the next vertex, or -1 if a domain is empty.
  int place(size_t depth, int u, Vertex v) {
    const uint8_t* distances = distances_from(u);
    Choice choice;
    for (size_t i = depth + 1; i < order_.size(); ++i) {
      const int w = order_[i];
      const Word* before = domain(depth, w);
      const Word* ends = distances[w] ? walks_[distances[w] - 1][v] : before;
      Word* after = domain(depth + 1, w);
      for (size_t k = 0; k < words_; ++k) after[k] = before[k] & ends[k];
      if (model_.injective) erase(after, v);
    }
    for (const Check& check : checks_[u]) {
      // The domains of placed vertices are no longer read at the next depth.
      Word* after = domain(depth + 1, check.other);
      model_.target.for_each(v, [&](Vertex to, int kind) {
        if (edits_.cost(check.row, kind) > check.allowance) erase(after, to);
      });
    }
    pulse_((order_.size() - depth) * (2 * words_ + kWorkPerDomain) +
           (checks_[u].size() + 1) * (model_.target.degree(v) + kWorkPerDomain));
    for (size_t i = depth + 1; i < order_.size(); ++i) {
      const int w = order_[i], values = size_of(domain(depth + 1, w), words_);
      if (!values) {
        ++failures_[u], ++failures_[w];
        for (size_t k = 0; k <= depth; ++k) ++dead_ends_[size_t(order_[k]) * size_ + w];
        return -1;
      }
      offer(choice, w, values);
    }
    return choice.vertex;
  }

  const EditModel& edits_;
  const Model& model_;
  const int size_;
  const size_t words_;
  Pulse& pulse_;
  const bool is_target_bipartite_;
  const std::vector<BitMatrix> walks_;
  BitMatrix of_degree_;  // For each number of links, the images that have room for them.
  BitMatrix domains_;    // For each depth and vertex.
  Buffer<uint8_t> distances_;
  Buffer<uint64_t>
      dead_ends_;  // How often, while one vertex was placed, another had no image left.
  std::vector<bool> has_distances_;
  std::vector<std::vector<Check>> checks_;
  std::vector<std::vector<int>> links_;  // The vertices whose images must be joined to one's own.
  std::vector<int> order_, queue_;
  std::vector<uint64_t> failures_;
  std::vector<Vertex> images_;
  uint64_t stop_ = 0, state_ = 0;
};

}  // namespace relbdd
