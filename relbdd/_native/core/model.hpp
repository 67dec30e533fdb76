// The problem as every engine sees it. relbdd/model/problem.py builds it and explains the terms.
#pragma once

#include <memory>
#include <vector>

#include "core/adjacency.hpp"

namespace relbdd {

// Relations that every model has, beside those of its links.
constexpr int kApart = -1;    // The two images are not joined.
constexpr int kGreater = -2;  // The second image has the higher rank.
constexpr int kLess = -3;
constexpr int kDifferent = -4;  // Only the BDD builder for block orders is given this one.

struct Predicates;  // See conditions/predicate.hpp.

struct Model {
  Adjacency pattern;      // The links, tagged with their relation.
  Adjacency target;       // Tagged with the kind of pair.
  Span<uint8_t> accepts;  // Relations by kinds.
  size_t kinds = 1;
  Span<Word> domains;
  bool induced = false, injective = true;
  Adjacency ordering;   // Pairs of pattern vertices tagged kGreater or kLess.
  Adjacency absent;     // Pairs of pattern vertices tagged with a loose relation. May have no size.
  Span<int32_t> ranks;  // Of the target vertices. Empty if each is its own rank.
  // Null if there are none. An engine that does not check them is never given any.
  std::shared_ptr<const Predicates> predicates{};

  int pattern_size() const { return pattern.size(); }
  Vertex target_size() const { return target.size(); }
  int relations() const { return accepts.size() / kinds; }
  size_t words() const { return words_for(target_size()); }
  const Word* domain(int u) const { return domains.data() + u * words(); }
  int rank(Vertex v) const { return ranks.empty() ? v : ranks[v]; }
  bool holds(int relation, int kind) const { return accepts[relation * kinds + kind]; }

  // Relation `relations() + r` holds where r does, and also between images that are not joined.
  bool is_loose(int relation) const { return relation >= relations(); }

  // Visits the other vertex and the relation of each constraint on u that is not a link.
  template <class Visit>
  void for_each_aside(int u, Visit&& visit) const {
    ordering.for_each(u, visit);
    if (!absent.heads.empty()) absent.for_each(u, visit);
  }

  bool related(int relation, Vertex from, Vertex to) const {
    if (relation == kDifferent) return to != from;
    if (relation == kGreater) return rank(to) > rank(from);
    if (relation == kLess) return rank(to) < rank(from);
    const int64_t entry = target.entry(from, to);
    if (is_loose(relation)) {
      return entry < 0 ? from != to || !injective
                       : holds(relation - relations(), target.tag(entry));
    }
    return relation == kApart ? entry < 0 : entry >= 0 && holds(relation, target.tag(entry));
  }

  // Visits the vertices that the relation of a link leads to.
  template <class Visit>
  void for_each_related(int relation, Vertex from, Visit&& visit) const {
    target.for_each(from, [&](Vertex to, int kind) {
      if (holds(relation, kind)) visit(to);
    });
  }

  template <class Test>
  bool any_related(int relation, Vertex from, Test&& test) const {
    const uint8_t* accepted = &accepts[relation * kinds];
    for (int64_t e = target.offsets[from], end = target.offsets[from + 1]; e < end; ++e) {
      if (accepted[target.tag(e)] && test(target.heads[e])) return true;
    }
    return false;
  }

  // Writes the set of vertices that any relation leads to.
  void write_row(int relation, Vertex from, Word* row) const {
    write_row(relation, from, row, 0, target_size(), words());
  }

  // The same within `size` vertices that no pair leaves, of which `first` has bit 0.
  void write_row(int relation, Vertex from, Word* row, Vertex first, Vertex size,
                 size_t words) const {
    std::fill_n(row, words,
                relation == kApart || relation == kDifferent || is_loose(relation) ? ~Word{0} : 0);
    if (relation == kDifferent) {
      erase(row, from - first);
    } else if (is_loose(relation)) {
      target.for_each(from, [&, strict = relation - relations()](Vertex to, int kind) {
        if (!holds(strict, kind)) erase(row, to - first);
      });
      if (injective) erase(row, from - first);
    } else if (relation >= 0) {
      for_each_related(relation, from, [&](Vertex to) { insert(row, to - first); });
    } else if (relation == kApart) {
      for (const Vertex to : target[from]) erase(row, to - first);
    } else {
      for (Vertex to = 0; to < size; ++to) {
        row[to >> 6] |= Word{related(relation, from, first + to)} << (to & 63);
      }
    }
  }

  BitMatrix matrix(Budget& budget, int relation) const {
    Pulse pulse(budget);
    BitMatrix result(budget, target_size(), target_size());
    for (Vertex v = 0; v < target_size(); ++v) {
      write_row(relation, v, result[v]);
      pulse(target_size());
    }
    return result;
  }
};

// A kind is two classes: an arc's, and that of the arc back. One of ours accepts one of theirs if
// both arcs fit. `fits` has a row of `columns` for each of our classes.
inline void write_accepts(Span<uint8_t> fits, size_t columns, Span<int32_t> ours,
                          Span<int32_t> theirs, uint8_t* accepts) {
  for (size_t r = 0; r < ours.size(); r += 2) {
    const uint8_t *there = &fits[ours[r] * columns], *back = &fits[ours[r + 1] * columns];
    for (size_t k = 0; k < theirs.size(); k += 2)
      *accepts++ = there[theirs[k]] & back[theirs[k + 1]];
  }
}

}  // namespace relbdd
