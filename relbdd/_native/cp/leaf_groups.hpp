// Counts the ways to give different images to more leaves than `Waiting` has slots for. Leaves
// whose lists share no free candidate do not compete, so each group of those that do is a factor.
#pragma once

#include <array>
#include <optional>

#include "cp/waiting.hpp"

namespace relbdd {

class LeafGroups {
 public:
  // A group may have up to `room` leaves, or any number whose lists are all equal.
  LeafGroups(Budget& budget, Vertex target_size, int room)
      : room_(room), owners_(budget, target_size, -1), waiting_(budget, target_size, room) {}

  void clear() { leaves_.clear(); }
  void add(int vertex, Span<Vertex> list) {
    const int own = leaves_.size();
    leaves_.push_back({vertex, list, own, own});
  }

  // Nothing if a group is too large. `free(v)` says how many images v still stands for.
  template <class Free>
  std::optional<Natural> ways(Free&& free, Pulse& pulse) {
    if (!form_groups(free, pulse)) return {};
    Natural product = 1;
    for (int i = 0; i < int(leaves_.size()); ++i) {
      if (leaves_[i].leader != i) continue;
      latest_ = i;
      product *= leaves_[i].are_equal ? ways_of_equal(leaves_[i], free, pulse)
                                      : ways_of_overlapping(i, free, pulse);
      if (product.is_zero()) break;
    }
    return product;
  }

  // After `ways` has returned zero, visits the vertices of a group that has too few candidates.
  template <class Visit>
  void for_each_short(Visit&& visit) const {
    for (const Leaf& leaf : leaves_) {
      if (leaf.leader == latest_) visit(leaf.vertex);
    }
  }

 private:
  struct Leaf {
    int vertex;
    Span<Vertex> list;
    int leader, next;  // The leaves of a group form a ring, and one of them leads it.
    // Of a leader: the size of its group, and whether the group's lists are all equal.
    int size = 1;
    bool are_equal = true;
  };

  template <class Free>
  bool form_groups(Free&& free, Pulse& pulse) {
    bool fits = true;
    size_t seen = 0;
    for (; fits && seen < leaves_.size(); ++seen) {
      for (const Vertex v : leaves_[seen].list) {
        if (free(v) == 0) continue;
        if (const int owner = std::exchange(owners_[v], seen); owner >= 0)
          fits = fits && merge(leaves_[owner].leader, leaves_[seen].leader);
      }
      pulse(4 + 2 * leaves_[seen].list.size());
    }
    while (seen > 0) {
      for (const Vertex v : leaves_[--seen].list) owners_[v] = -1;
    }
    return fits;
  }

  // Joins the groups of two leaders. Returns whether the result can be counted.
  bool merge(int leader, int other) {
    if (leader == other) return true;
    for (int i = other; leaves_[i].leader == other; i = leaves_[i].next) leaves_[i].leader = leader;
    Leaf &kept = leaves_[leader], &joined = leaves_[other];
    std::swap(kept.next, joined.next);
    kept.size += joined.size;
    kept.are_equal =
        kept.are_equal && joined.are_equal &&
        std::equal(kept.list.begin(), kept.list.end(), joined.list.begin(), joined.list.end());
    return kept.are_equal || kept.size <= room_;
  }

  template <class Free>
  Natural ways_of_equal(const Leaf& leader, Free&& free, Pulse& pulse) const {
    int64_t images = 0;
    for (const Vertex v : leader.list) images += free(v);
    if (images < leader.size) return 0;
    Natural ways = 1;
    for (int i = 0; i < leader.size; ++i) {
      ways *= Word(images - i);
      pulse(ways.size());
    }
    return ways;
  }

  template <class Free>
  Natural ways_of_overlapping(int leader, Free&& free, Pulse& pulse) {
    std::array<Span<Vertex>, Waiting::kMost> lists;
    int size = 0;
    for (int i = leader; size < leaves_[leader].size; i = leaves_[i].next) {
      waiting_.push(lists[size++] = leaves_[i].list, free);
      pulse(4 * leaves_[i].list.size());
    }
    unsigned short_of = 0;
    const __uint128_t ways = waiting_.ways(short_of, pulse);
    while (size > 0) waiting_.pop(lists[--size], free);
    return Natural::of(ways);
  }

  const int room_;
  int latest_ = -1;  // The leader of the group that was counted last.
  std::vector<Leaf> leaves_;
  Buffer<int> owners_;  // The latest leaf that lists each target vertex. All -1 between calls.
  Waiting waiting_;
};

}  // namespace relbdd
