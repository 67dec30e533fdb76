// The tree of pivots (Jain and Seshadhri). Each clique lies at one leaf: it has all the vertices
// that are held on the way there, and any of the pivots. A visitor says what to do with them.
#pragma once

#include "core/adjacency.hpp"

namespace relbdd {

// Some neighbours of a first vertex, named by their places in its list, and the edges among them.
struct Open {
  const Word* row(int i) const { return rows + i * words; }
  int degree(int i) const { return size_of_intersection(set, row(i), words); }

  const Word *set, *rows;
  size_t words;
  int count;
  uint64_t edges;
};

// A visitor has `push(vertex, is_pivot)` and `pop(count)` to follow the way down, and two kinds of
// leaf: `complete(open, missing, pivots)`, and `last_two(open, pivots)` where two are missing.
// With `kNeedsTriangles` false, cliques of three are only counted: it gets `triangles(count)`.
// With `kWantsAllSizes` true, the size should be 1, so that nothing is pruned and `missing` is 1
// less the number of held vertices. In place of `last_two` the visitor then has `settles(open,
// missing, pivots)`, which may deal with any set and make it a leaf by returning true.
template <class Visitor, bool kWantsAllSizes = false>
class Pivoter {
 public:
  Pivoter(Budget& budget, const Adjacency& later, int size, Visitor& visitor)
      : later_(later),
        size_(size),
        visitor_(visitor),
        pulse_(budget),
        is_member_(budget, words_for(later.size())),
        place_(budget, later.size()),
        rows_(budget),
        sets_(budget),
        inside_(budget) {}

  void walk_from(Vertex first) {
    later_.prefetch_below(first);
    const Span<Vertex> members = later_[first];
    const size_t count = members.size();
    if (int(count) < size_ - 1) return;
    words_ = words_for(count);
    const bool needs_rows = Visitor::kNeedsTriangles || size_ > 3;
    rows_.assign(needs_rows ? count * words_ : 0);
    inside_.resize(count + 1);
    // In a large graph the set stays in the cache, where the places do not.
    Word* const is_member = is_member_.data();
    for (const Vertex v : members) insert(is_member, v);
    for (size_t i = 0; needs_rows && i < count; ++i) place_[members[i]] = i;
    for (size_t i = 0; i < count; ++i) {
      size_t found = 0;
      for (const Vertex w : later_[members[i]]) found += has(is_member, inside_[found] = w);
      pulse_(1 + later_.degree(members[i]));
      if constexpr (!Visitor::kNeedsTriangles) visitor_.triangles(needs_rows ? 0 : found);
      for (size_t k = 0; needs_rows && k < found; ++k) {
        insert(&rows_[i * words_], place_[inside_[k]]);
        insert(&rows_[place_[inside_[k]] * words_], i);
      }
    }
    for (const Vertex v : members) erase(is_member, v);
    if (!needs_rows) return;
    sets_.assign((count + 2) * words_);
    for (size_t i = 0; i < count; ++i) insert(sets_.data(), i);
    if (words_ == 1) return extend<1>(sets_.data(), size_ - 1, 0);
    if (words_ == 2) return extend<2>(sets_.data(), size_ - 1, 0);
    extend<0>(sets_.data(), size_ - 1, 0);
  }

 private:
  // Cliques that take `missing` more vertices from `open` and from `free` pivots, each of which is
  // joined to everything else that is left. `kWords` is the length of a set, or 0 for any length.
  template <size_t kWords>
  void extend(Word* open, int missing, int free) {
    const size_t words = kWords ? kWords : words_;
    const auto row = [words, rows = rows_.data()](int i) { return rows + i * words; };
    Word* next = open + words;
    const int before = free;
    for (;; ++free) {
      const int count = size_of(open, words);
      if (count + free < missing) break;
      int pivot = -1, most = -1;
      uint64_t ends = 0;
      for_each(open, words, [&](int i) {
        const int degree = size_of_intersection(open, row(i), words);
        ends += degree;
        if (degree > most) most = degree, pivot = i;
      });
      pulse_(1 + count * words);
      const Open left{open, rows_.data(), words, count, ends / 2};
      if (ends == uint64_t(count) * (count - 1)) {
        visitor_.complete(left, missing, free);
        break;
      }
      if constexpr (kWantsAllSizes) {
        if (visitor_.settles(left, missing, free)) break;
      } else if (missing == 2) {
        visitor_.last_two(left, free);
        break;
      }
      erase(open, pivot);
      for (size_t w = 0; w < words; ++w) {
        for (Word strangers = open[w] & ~row(pivot)[w]; strangers; strangers &= strangers - 1) {
          const int i = w * 64 + lowest_bit(strangers);
          erase(open, i);
          for (size_t k = 0; k < words; ++k) next[k] = open[k] & row(i)[k];
          visitor_.push(i, false);
          extend<kWords>(next, missing - 1, free);
          visitor_.pop(1);
        }
      }
      visitor_.push(pivot, true);
    }
    visitor_.pop(free - before);
  }

  const Adjacency later_;
  int size_;
  Visitor& visitor_;
  Pulse pulse_;
  Buffer<Word> is_member_;
  Buffer<int> place_;
  Buffer<Word> rows_, sets_;
  Buffer<int> inside_;
  size_t words_ = 0;
};

}  // namespace relbdd
