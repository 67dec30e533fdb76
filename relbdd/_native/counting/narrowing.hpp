// Propagation within one subproblem. It never looks outside, so that the subproblem's count depends
// on its key alone.
#pragma once

#include "core/rows.hpp"
#include "counting/subproblem.hpp"

namespace relbdd {

// The pattern as a matrix, and the twins among its vertices.
struct PatternTables {
  // kApart where there is no link.
  int relation(int u, int w) const { return relations[size_t(u) * twin_class.size() + w]; }

  Buffer<int> relations;
  std::vector<int> twin_class;
};

template <size_t kWords>
class Narrowing {
 public:
  using Part = Subproblem<kWords>;

  Narrowing(Budget& budget, const Model& model, const PatternTables& pattern, Pulse& pulse)
      : rows(budget, model),
        model_(model),
        pattern_(pattern),
        pulse_(pulse),
        place_(model.pattern_size(), -1),
        is_pending_(model.pattern_size(), false),
        reach_(model.words()) {
    // The neighbours of more values than this are most of the target, and rule out little.
    const double degree = 1 + double(model.target.heads.size()) / model.target_size();
    few_values_ = std::min(model.target_size() / degree, kMostFewValues);
  }

  // Sets `child` to what is left of `parent` once its i-th vertex takes v. The vertices flagged in
  // `above` must take greater values. Returns false if there is no solution.
  bool assign(const Part& parent, int i, Vertex v, const std::vector<char>& above, Part& child) {
    child.reset(parent.count());
    for (int j = 0; j < parent.count(); ++j) {
      if (j != i) child.add(parent, j);
    }
    pulse_(8 + parent.count() * (1 + parent.words() / 2));
    Session session(*this, child);
    for (size_t j = 0; j < above.size(); ++j) {
      if (above[j] && !keep(child, j - (int(j) > i), greater_than(v))) return false;
    }
    return impose(child, parent.vertex(i), v) && settle(child);
  }

  bool narrow_root(Part& root) {
    Session session(*this, root);
    for (int i = 0; i < root.count(); ++i) {
      if (!shrunk(root, i, root.size(i))) return false;
    }
    return settle(root);
  }

  RelationRows rows;
  // The vertices that the latest narrowing has left one value and removed, with those values.
  std::vector<std::pair<int, Vertex>> settled;

 private:
  // Spreading reads a row for each value, so even in a sparse target it is kept to this many.
  static constexpr double kMostFewValues = 48;
  static constexpr int kDone = 0;  // The size of a vertex whose one value has been imposed.

  // Knows where each vertex is in the subproblem, for as long as that is being narrowed.
  struct Session {
    Session(Narrowing& owner, Part& part) : owner(owner), part(part) {
      owner.settled.clear();
      for (int i = 0; i < part.count(); ++i) owner.place_[part.vertex(i)] = i;
    }
    ~Session() {
      int kept = 0;
      for (int i = 0; i < part.count(); ++i) {
        owner.place_[part.vertex(i)] = -1;
        owner.is_pending_[i] = false;
        if (part.size(i) == kDone) continue;
        if (kept != i) part.copy(kept, part, i);
        ++kept;
      }
      part.resize(kept);
      owner.fixed_.clear();
      owner.pending_.clear();
    }

    Narrowing& owner;
    Part& part;
  };

  const Word* greater_than(Vertex v) {
    for (size_t w = 0; w < reach_.size(); ++w) reach_[w] = w > size_t(v >> 6) ? ~Word{0} : 0;
    reach_[v >> 6] = ~Word{1} << (v & 63);
    return reach_.data();
  }

  bool shrunk(Part& part, int i, int size) {
    part.set(i, part.vertex(i), size);
    if (size == 1) {
      fixed_.push_back(i);
    } else if (size <= few_values_ && !is_pending_[i]) {
      is_pending_[i] = true;
      pending_.push_back(i);
    }
    return size > 0;
  }

  bool keep(Part& part, int i, const Word* __restrict set) {
    Word* __restrict domain = part.domain(i);
    int size = 0;
    for (size_t w = 0; w < part.words(); ++w) size += popcount(domain[w] &= set[w]);
    pulse_(1 + part.words() / 2);
    return size == part.size(i) || shrunk(part, i, size);
  }

  // Forward checking.
  bool impose(Part& part, int u, Vertex v) {
    const Adjacency& links = model_.pattern;
    for (int64_t e = links.offsets[u]; e < links.offsets[u + 1]; ++e) {
      const int i = place_[links.heads[e]];
      if (i >= 0 && !keep(part, i, rows(links.tag(e), v))) return false;
    }
    const Word* apart = model_.induced ? rows(kApart, v) : nullptr;
    for (int i = 0; (apart || model_.injective) && i < part.count(); ++i) {
      if (apart && part.size(i) != kDone && pattern_.relation(u, part.vertex(i)) == kApart &&
          !keep(part, i, apart)) {
        return false;
      }
      if (model_.injective && has(part.domain(i), v)) {
        erase(part.domain(i), v);
        if (!shrunk(part, i, part.size(i) - 1)) return false;
      }
    }
    pulse_(part.count());
    return true;
  }

  // Arc consistency from a small domain. It is what confines the vertices further off, so that
  // parts come apart and far-away differences drop out of the key.
  bool spread(Part& part, int i) {
    const Adjacency& links = model_.pattern;
    const int u = part.vertex(i);
    const size_t words = part.words();
    int relation = -1;
    for (int64_t e = links.offsets[u]; e < links.offsets[u + 1]; ++e) {
      const int j = place_[links.heads[e]];
      if (j < 0) continue;
      if (std::exchange(relation, links.tag(e)) != links.tag(e)) {
        Word* __restrict reach = reach_.data();
        std::fill_n(reach, words, 0);
        for_each(part.domain(i), words, [&](Vertex v) { unite(reach, rows(relation, v), words); });
        pulse_(part.size(i) * (2 + words / 4));
      }
      if (!keep(part, j, reach_.data())) return false;
    }
    return true;
  }

  bool settle(Part& part) {
    for (size_t next = 0;;) {
      while (!fixed_.empty()) {
        const int i = fixed_.back(), u = part.vertex(i);
        fixed_.pop_back();
        const Vertex v = first_of(part.domain(i));
        erase(part.domain(i), v);
        part.set(i, u, kDone);
        place_[u] = -1;
        settled.emplace_back(u, v);
        if (!impose(part, u, v)) return false;
      }
      // The last two vertices are counted exactly at the same cost.
      if (next == pending_.size() || part.count() <= 2) return true;
      const int i = pending_[next++];
      is_pending_[i] = false;
      if (part.size(i) != kDone && !spread(part, i)) return false;
    }
  }

  const Model& model_;
  const PatternTables& pattern_;
  Pulse& pulse_;
  int few_values_;
  std::vector<int> place_, fixed_, pending_;
  std::vector<char> is_pending_;
  std::vector<Word> reach_;
};

}  // namespace relbdd
