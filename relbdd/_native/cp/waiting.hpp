// Pattern vertices whose neighbours all have images need no search: the ways to give them different
// images follow from how their lists of candidates overlap.
#pragma once

#include "core/collisions.hpp"
#include "core/natural.hpp"

namespace relbdd {

// Each waiting vertex has a slot, which is one bit. A region is the target vertices that are in the
// lists of just one set of slots.
class Waiting {
 public:
  static constexpr int kMost = 8;

  // Products of `room` sizes must fit 128 bits.
  Waiting(Budget& budget, Vertex target_size, int room)
      : room_(room), slots_of_(budget, room ? target_size : 0) {}

  int room() const { return room_; }
  // The total length of the lists that wait.
  int64_t candidates() const { return candidates_; }
  bool has_room() const { return size_ < room_; }

  // `free(v)` says how many images v still stands for.
  template <class Free>
  void push(Span<Vertex> list, Free&& free) {
    candidates_ += list.size();
    flip(list, size_++, free);
  }
  template <class Free>
  void pop(Span<Vertex> list, Free&& free) {
    candidates_ -= list.size();
    flip(list, --size_, free);
  }

  void change_free(Vertex v, int change) {
    if (size_) add(slots_of_[v], change);
  }

  // If there are none, `short_of` is set to slots that cannot all be served.
  [[gnu::always_inline]] __uint128_t ways(unsigned& short_of, Pulse& pulse) {
    regions_ = 0;
    for (size_t i = 0; i < words_for(size_t{1} << size_); ++i) {
      for (Word left = inhabited_[i]; left; left &= left - 1) {
        const unsigned region = 64 * i + lowest_bit(left);
        if (sizes_[region] == 0) erase(inhabited_, region);
        listed_[regions_] = region;
        regions_ += sizes_[region] != 0 && region != 0;
      }
    }
    __uint128_t product = 1;
    for (unsigned left = ~(~0u << size_); left && product; left &= ~short_of) {
      short_of = left & -left;
      int regions = 0;
      for (unsigned before = 0; std::exchange(before, short_of) != short_of;) {
        regions = 0;
        for (int i = 0; i < regions_; ++i) {
          if (!(listed_[i] & short_of)) continue;
          short_of |= listed_[i];
          ++regions;
        }
      }
      product *= regions > 1 ? ways_of_overlapping(short_of, pulse) : ways_of_equal(short_of);
    }
    pulse(4 + size_ * regions_);
    return product;
  }

 private:
  template <class Free>
  [[gnu::always_inline]] void flip(Span<Vertex> list, int slot, Free&& free) {
    const unsigned own = 1u << slot;
    int64_t alone = 0;
    for (const Vertex v : list) {
      const unsigned before = slots_of_[v], after = slots_of_[v] = before ^ own;
      if (before & ~own) {
        add(before, -free(v));
        add(after, free(v));
      } else {
        alone += free(v);
      }
    }
    add(own, slot < size_ ? alone : -alone);
  }

  void add(unsigned region, int64_t change) {
    sizes_[region] += change;
    insert(inhabited_, region);
  }

  __uint128_t ways_of_equal(unsigned slots) const {
    __uint128_t ways = 1;
    for (int i = 0; i < popcount(slots) && ways; ++i) ways *= Word(sizes_[slots] - i);
    return ways;
  }

  // Inclusion and exclusion over which of them share an image. Sums wrap around, but answers fit.
  __uint128_t ways_of_overlapping(unsigned slots, Pulse& pulse) {
    for (unsigned set = slots; set; set = (set - 1) & slots) shared_[set] = 0;
    for (int i = 0; i < regions_; ++i) {
      const unsigned region = listed_[i] & slots;
      for (unsigned set = region; set; set = (set - 1) & region) shared_[set] += sizes_[region];
    }
    // Of the sets with the first slot, only the whole is needed.
    const unsigned later = slots & (slots - 1);
    ways_[0] = 1;
    for (unsigned set = 0; set != slots;) {
      set = set == later ? slots : (set - later) & later;
      const unsigned others = set & (set - 1);
      __uint128_t sum = 0;
      for (unsigned left = others;; left = (left - 1) & others) {
        sum += shared_[set ^ left] * kCollisionWeights[popcount(set ^ left)] * ways_[left];
        if (left == 0) break;
      }
      ways_[set] = sum;
      pulse(size_t{1} << popcount(others));
    }
    return ways_[slots];
  }

  const int room_;
  int size_ = 0, regions_ = 0;
  int64_t candidates_ = 0;
  Buffer<uint8_t> slots_of_;
  int64_t sizes_[1 << kMost] = {}, shared_[1 << kMost];
  Word inhabited_[(1 << kMost) / 64] = {};  // It may still have regions that have become empty.
  uint8_t listed_[1 << kMost];
  __uint128_t ways_[1 << kMost];
};

}  // namespace relbdd
