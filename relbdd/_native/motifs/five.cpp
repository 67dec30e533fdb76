// Each graph of five vertices but the clique falls apart when a vertex, an edge, a pair or a triple
// is removed, so its copies are a sum of products of small counts. That idea is from ESCAPE (Pinar,
// Seshadhri and Vishal). Here no diamond is listed: common neighbours are intersected as bit sets.
#include "motifs/five.hpp"

#include <numeric>

#include "core/parallel.hpp"
#include "motifs/hubs.hpp"
#include "motifs/upward.hpp"

namespace relbdd {
namespace {

// The edges among the neighbours of one vertex, the centre. A neighbour is named by its place in
// the centre's list.
class Neighbourhood {
 public:
  Neighbourhood(Budget& budget, const Adjacency& target, const Adjacency& up)
      : target_(target),
        up_(up),
        pulse_(budget),
        is_member_(budget, words_for(target.size())),
        place_(budget, target.size()),
        lower_ends_(budget),
        higher_ends_(budget),
        offsets_(budget),
        heads_(budget) {}

  // The result lasts until the next call. Its lists are sorted.
  Adjacency of(Vertex centre) {
    const Span<Vertex> members = target_[centre];
    Word* const is_member = is_member_.data();
    up_.prefetch(members);
    for (const Vertex x : members) insert(is_member, x);
    size_t edges = 0;
    for (size_t i = 0; i + 1 < members.size(); ++i) {
      const Span<Vertex> above = up_[members[i]];
      higher_ends_.resize(edges + above.size());
      Vertex* const found = higher_ends_.data();
      for (const Vertex y : above) edges += has(is_member, found[edges] = y);
      while (lower_ends_.size() < edges) lower_ends_.push_back(i);
      pulse_(1 + above.size());
    }
    for (const Vertex x : members) erase(is_member, x);

    // A counting sort of the edges' ends, after which each offset has moved one place down.
    offsets_.assign(members.size() + 2);
    heads_.resize(2 * edges);
    for (size_t i = 0; edges && i < members.size(); ++i) place_[members[i]] = i;
    for (size_t e = 0; e < edges; ++e) {
      higher_ends_[e] = place_[higher_ends_[e]];
      ++offsets_[lower_ends_[e] + 2], ++offsets_[higher_ends_[e] + 2];
    }
    std::partial_sum(offsets_.begin(), offsets_.end(), offsets_.begin());
    for (size_t e = 0; e < edges; ++e) {
      heads_[offsets_[lower_ends_[e] + 1]++] = higher_ends_[e];
      heads_[offsets_[higher_ends_[e] + 1]++] = lower_ends_[e];
    }
    lower_ends_.clear();
    return {{offsets_.data(), members.size() + 1}, heads_, {}};
  }

 private:
  const Adjacency target_, up_;
  Pulse pulse_;
  Buffer<Word> is_member_;
  Buffer<Vertex> place_, lower_ends_, higher_ends_;
  Buffer<int64_t> offsets_;
  Buffer<Vertex> heads_;
};

// Adds the terms of the vertex v, and of its edges to higher vertices. `among` is its
// neighbourhood.
void add_local_terms(const Adjacency& target, const Adjacency& up, Vertex v, const Adjacency& among,
                     FiveSums& sums) {
  const Span<Vertex> neighbours = target[v];
  const Word degree = neighbours.size(), triangles = among.heads.size() / 2;
  Word onward = 0;
  for (const Vertex x : neighbours) {
    sums[kPaths] += Wide(onward) * (target.degree(x) - 1);
    onward += target.degree(x) - 1;
  }
  sums[kStars] += choose_three(degree) * (degree - 3) / 4;
  sums[kForks] += Wide(choose_two(degree - 1)) * onward;
  if (!triangles) return;
  sums[kTriangleCorners] += triangles;
  sums[kPaws] += Wide(triangles) * (degree - 2);
  sums[kCrickets] += Wide(triangles) * choose_two(degree - 2);
  sums[kLongTails] += Wide(triangles) * onward;
  sums[kBowties] += choose_two(triangles);
  for (Vertex i = 0; i < among.size(); ++i) {
    const Word on_edge = among.degree(i), other = target.degree(neighbours[i]);
    Word beside = 0, false_pentagons = 0;
    for (const Vertex j : among[i]) {
      if (j < i) continue;
      beside += among.degree(j) - 1;
      false_pentagons += degree + other + up.degree(neighbours[j]) - 3;
    }
    sums[kGems] += Wide(beside) * (on_edge - 1);
    if (neighbours[i] < v) continue;
    // `Cycles` counts closed walks. For each triangle v < x < y, d(v) + d(x) - 3 of them, and one
    // more for each neighbour above y, go round that triangle and repeat a vertex.
    sums[kPentagons] -= false_pentagons;
    sums[kDiamonds] += choose_two(on_edge);
    sums[kBulls] += Wide(on_edge * (degree - 2)) * (other - 2);
    sums[kDarts] += Wide(choose_two(on_edge)) * (degree + other - 6);
    sums[kBooks] += choose_three(on_edge);
  }
}

// The terms of the pairs u < w that have at least two common neighbours. Those are sets of
// neighbours of u, which is the end with the lower degree, so the sets are short. A pair is left
// to `Hubs` if it is not an edge and its common neighbours are all hubs.
class CommonNeighbours {
 public:
  CommonNeighbours(Budget& budget, const Adjacency& target, const Hubs& hubs)
      : target_(target),
        hubs_(hubs),
        pulse_(budget),
        counts_(budget, target.size()),
        reached_(budget, target.size() + 1),
        onward_(budget),
        columns_(budget),
        sets_(budget),
        row_(budget) {
    for (Vertex hub = hubs.first(); hub < target.size(); ++hub) through_hubs_.emplace_back(budget);
  }

  // `among` is the neighbourhood of u.
  void add_terms(Vertex u, const Adjacency& among, FiveSums& sums) {
    size_t reached = count_paths_from(u);
    if (onward_.size() < size_t(target_.degree(u)))
      reached = add_paths_through_hubs(u, reached, sums);
    if (!among.heads.empty()) add_terms_of_triples(u, among, sums);
    const Word degree = target_.degree(u);
    // Most pairs of a sparse graph have one common neighbour, and add nothing.
    size_t kept = 0;
    for (size_t i = 0; i < reached; ++i) {
      const Vertex w = reached_[kept] = reached_[i];
      const bool is_kept = counts_[w] > 1;
      counts_[w] *= is_kept;
      kept += is_kept;
    }
    for (size_t i = 0; i < kept; ++i) {
      const Word common = std::exchange(counts_[reached_[i]], 0);
      sums[kSquares] += choose_two(common);
      sums[kBanners] += Wide(choose_two(common)) * (degree + target_.degree(reached_[i]) - 4);
      sums[kBicliques] += choose_three(common);
    }
  }

 private:
  Span<Vertex> above(Vertex u, Vertex neighbour) const {
    const size_t passed = place_in(target_[neighbour], u) + 1;
    return {target_[neighbour].data() + passed, target_.degree(neighbour) - passed};
  }

  // Fills `counts_`, `onward_` and `reached_` from the paths of two edges that pass no hub, and
  // returns how many vertices were reached.
  size_t count_paths_from(Vertex u) {
    const Span<Vertex> middles = target_[u];
    uint32_t* const counts = counts_.data();
    Vertex* const reached = reached_.data();
    size_t count = 0;
    target_.prefetch(middles);
    onward_.clear();
    for (const Vertex x : middles) {
      if (x >= hubs_.first()) break;
      const Span<Vertex> ends = above(u, x);
      for (const Vertex w : ends) {
        reached[count] = w;
        count += !counts[w]++;
      }
      onward_.push_back(ends);
      pulse_(8 + 2 * ends.size());
    }
    return count;
  }

  // Goes on with the paths through hubs that end at a reached vertex or at a neighbour of u.
  size_t add_paths_through_hubs(Vertex u, size_t count, FiveSums& sums) {
    for (const Vertex w : target_[u]) {
      if (w > u && !counts_[w]) reached_[count++] = w;
    }
    const Word own = hubs_.beside(u);
    for_each(&own, 1, [&](int hub) { through_hubs_[hub].clear(); });
    for (size_t i = 0; i < count; ++i) {
      const Vertex w = reached_[i];
      const Word common = own & hubs_.beside(w);
      if (!common) continue;
      counts_[w] += popcount(common);
      for_each(&common, 1, [&](int hub) { through_hubs_[hub].push_back(w); });
      hubs_.subtract_terms_of(u, w, sums);
    }
    for_each(&own, 1, [&](int hub) { onward_.push_back(through_hubs_[hub]); });
    pulse_(count * popcount(own));
    return count;
  }

  void add_terms_of_triples(Vertex u, const Adjacency& among, FiveSums& sums) {
    // Only the neighbours that are in a triangle with u need a bit.
    size_t used = 0;
    columns_.resize(among.size());
    for (Vertex i = 0; i < among.size(); ++i) columns_[i] = used, used += among.degree(i) > 0;
    const size_t words = words_for(used);
    // No vertex above u has a lower degree, so there are fewer bits here than the graph has
    // entries, but for rounding up to words.
    if (const size_t needed = (target_.size() - u) * words; needed > sets_.size())
      sets_.assign(std::max(needed, 2 * sets_.size()));
    Word* const sets = sets_.data();
    const auto for_each_path = [&](auto&& visit) {
      for (Vertex i = 0; i < among.size(); ++i) {
        if (!among.degree(i)) continue;
        const size_t column = columns_[i];
        for (const Vertex w : onward_[i]) visit(sets + (w - u) * words, column);
        pulse_(1 + onward_[i].size());
      }
    };
    for_each_path([](Word* set, size_t column) { insert(set, column); });
    row_.assign(words);
    Word* const row = row_.data();
    for (Vertex i = 0; i < among.size(); ++i) {
      const Span<Vertex> beside = among[i];
      if (beside.empty()) continue;
      for (const Vertex j : beside) insert(row, columns_[j]);
      const auto add = [&](auto&& shared) {
        add_terms_through(u, i, beside, sums,
                          [&](Vertex w) { return shared(sets + (w - u) * words); });
      };
      if (words == 1) {
        add([&](const Word* set) { return popcount(*set & *row); });
      } else if (words <= beside.size()) {
        add([&](const Word* set) { return size_of_intersection(set, row, words); });
      } else {
        add([&](const Word* set) {
          return std::count_if(beside.begin(), beside.end(),
                               [&](Vertex j) { return has(set, columns_[j]); });
        });
      }
      for (const Vertex j : beside) erase(row, columns_[j]);
      pulse_((onward_[i].size() + beside.size()) * std::min(words, beside.size()));
    }
    for_each_path([](Word* set, size_t column) { set[column / 64] = 0; });
  }

  // The terms in which x is the i-th neighbour of u. `shared(w)` is c(u, w, x), and `beside` has
  // the places of the common neighbours of u and x.
  template <class Shared>
  void add_terms_through(Vertex u, Vertex i, Span<Vertex> beside, FiveSums& sums, Shared&& shared) {
    Word plain = 0, by_degree = 0, by_common = 0, pairs = 0;
    const auto add = [&](Vertex w) {
      const Word count = shared(w);
      plain += count;
      by_degree += count * target_.degree(w);
      by_common += count * counts_[w];
      pairs += count * (count - 1);
    };
    const Span<Vertex> neighbours = target_[u];
    for (const Vertex w : onward_[i]) add(w);
    sums[kKites] += Wide(plain) * neighbours.size() + by_degree - 4 * plain;
    sums[kThreeSpokes] += by_common - 2 * plain;
    sums[kWheels] += pairs / 2;
    plain = by_degree = by_common = pairs = 0;
    for (size_t k = beside.size(); k && neighbours[beside[k - 1]] > u; --k)
      add(neighbours[beside[k - 1]]);
    sums[kFourCliques] += plain;
    sums[kTailedCliques] += Wide(plain) * neighbours.size() + by_degree - 6 * plain;
    sums[kEaredCliques] += by_common - 2 * plain;
    sums[kNearCliques] += pairs / 2;
  }

  const Adjacency target_;
  const Hubs& hubs_;
  Pulse pulse_;
  Buffer<uint32_t> counts_;  // For each w that was reached, c(u, w).
  Buffer<Vertex> reached_;
  std::vector<Buffer<Vertex>> through_hubs_;
  Buffer<Span<Vertex>> onward_;  // For each neighbour of u, its reached neighbours.
  Buffer<uint32_t> columns_;     // For each neighbour of u, its bit in a set.
  Buffer<Word> sets_;            // For each w above u, the neighbours that it shares with u.
  Buffer<Word> row_;
};

// The terms of the cycles of four and five vertices, each from its highest vertex u. Both are made
// of two paths of two edges from u, whose ends are the same vertex or are joined by an edge.
class Cycles {
 public:
  // `triangles` has the number of triangles on each entry of the target.
  Cycles(Budget& budget, const Adjacency& target, const Adjacency& up, Span<uint32_t> triangles)
      : target_(target),
        up_(up),
        triangles_(triangles),
        pulse_(budget),
        paths_(budget, target.size()),
        reached_(budget, target.size() + 1) {}

  void add_terms(Vertex u, FiveSums& sums) {
    const Span<Vertex> middles(target_[u].data(), target_.degree(u) - up_.degree(u));
    uint32_t* const paths = paths_.data();
    Vertex* const reached = reached_.data();
    size_t count = 0, all_paths = 0;
    target_.prefetch(middles);
    for (const Vertex v : middles) {
      const Vertex* w = target_[v].begin();
      for (; *w < u; ++w) {  // The list has u, which ends the walk along it.
        reached[count] = *w;
        count += !paths[*w]++;
      }
      all_paths += w - target_[v].begin();
      pulse_(1 + 2 * (w - target_[v].begin()));
    }
    for (size_t i = 0; all_paths > count && i < middles.size(); ++i) {
      const Word first = triangles_[target_.offsets[u] + i];
      Word houses = 0;
      int64_t e = target_.offsets[middles[i]];
      for (; target_.heads[e] < u; ++e)
        houses += (first + triangles_[e]) * (paths[target_.heads[e]] - 1);
      sums[kHouses] += houses;
      pulse_(1 + e - target_.offsets[middles[i]]);
    }
    Wide walks = 0;
    const bool looks_ahead = up_.outgrows_cache();
    for (size_t i = 0; i < count; ++i) {
      if (looks_ahead && i + kOffsetsAhead < count) {
        preload(&up_.offsets[reached[i + kOffsetsAhead]]);
        preload(up_[reached[i + kListsAhead]].data());
      }
      const Span<Vertex> above = up_[reached[i]];
      Word closing = 0;
      for (const Vertex* w = above.begin(); w != above.end() && *w < u; ++w) closing += paths[*w];
      walks += Wide(closing) * paths[reached[i]];
      pulse_(1 + above.size());
    }
    sums[kPentagons] += walks;
    for (size_t i = 0; i < count; ++i) paths[reached[i]] = 0;
  }

 private:
  const Adjacency target_, up_;
  const Span<uint32_t> triangles_;
  Pulse pulse_;
  Buffer<uint32_t> paths_;
  Buffer<Vertex> reached_;
};

// Runs `job(turns, sums)` on each thread, and adds what the threads found to `total`.
template <class Job>
void add_over_threads(Budget& budget, const Adjacency& target, FiveSums& total, Job&& job) {
  Turns turns(budget, target.size(), target.heads.size());
  // A thread has at most three words for each vertex. Half of the memory is left for the rest.
  const size_t room = std::max<int64_t>(budget.bytes_left(), 0) / 2 / (3 * sizeof(Word));
  std::mutex mutex;
  in_parallel(budget, std::clamp<size_t>(room / (target.size() + 1), 1, turns.threads()),
              [&](size_t) {
                FiveSums own{};
                job(turns, own);
                const std::lock_guard lock(mutex);
                for (size_t i = 0; i < own.size(); ++i) total[i] += own[i];
              });
}

}  // namespace

FiveSums sums_for_five(Budget& budget, const Adjacency& target) {
  const Upward upward(budget, target);
  const Adjacency up = upward.view();
  Buffer<uint32_t> triangles(budget, target.heads.size());
  FiveSums total{};
  const Hubs hubs(budget, target);
  hubs.add_terms_of_all_pairs(budget, total);
  budget.report(0, 0.6);
  add_over_threads(budget, target, total, [&](Turns& turns, FiveSums& sums) {
    Neighbourhood neighbourhood(budget, target, up);
    CommonNeighbours common(budget, target, hubs);
    turns.take_all([&](Vertex v) {
      if (target.degree(v) < 2) return;
      const Adjacency among = neighbourhood.of(v);
      for (Vertex i = 0; i < among.size(); ++i) triangles[target.offsets[v] + i] = among.degree(i);
      add_local_terms(target, up, v, among, sums);
      common.add_terms(v, among, sums);
    });
  });
  budget.report(0.6, 0.4);
  add_over_threads(budget, target, total, [&](Turns& turns, FiveSums& sums) {
    Cycles cycles(budget, target, up, triangles);
    turns.take_all([&](Vertex u) { cycles.add_terms(u, sums); });
  });
  return total;
}

}  // namespace relbdd
