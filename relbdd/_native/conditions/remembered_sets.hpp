// The sets of vertices that a predicate allows, remembered by the values that decide them.
//
// `a.team == c.team` allows the same images of c for all images of a in one team. Working that set
// out takes a pass over the whole domain. So it is done only once the candidates tested one by one
// under the same key have cost as much, which wastes at most half of the work.
#pragma once

#include <vector>

#include "core/bits.hpp"

namespace relbdd {

class RememberedSets {
 public:
  struct Entry {
    size_t tested = 0;
    std::vector<Word> set;  // Empty until it has been worked out.
  };

  // The entry for this key, until the next call. Null if it has none and the table is full.
  Entry* find(Span<Word> key) {
    if (2 * entries_.size() >= table_.size() && entries_.size() < kMostEntries) grow(key.size());
    int& number = table_[place_of(key)];
    if (number < 0) {
      if (entries_.size() == kMostEntries) return nullptr;
      number = entries_.size();
      entries_.emplace_back();
      keys_.insert(keys_.end(), key.begin(), key.end());
    }
    return &entries_[number];
  }

  // Whether there is room for one more set of this size, which is then counted as taken.
  bool reserve(size_t words) { return (words_ += words) <= kMostWords; }

 private:
  // These keep the table and the sets to a few megabytes each.
  static constexpr size_t kMostEntries = 1 << 16, kMostWords = 1 << 19;

  size_t place_of(Span<Word> key) const {
    const size_t mask = table_.size() - 1;
    for (size_t place = hash_words(key.data(), key.size()) & mask;; place = (place + 1) & mask) {
      if (table_[place] < 0) return place;
      const Word* other = keys_.data() + table_[place] * key.size();
      Word difference = 0;
      for (size_t i = 0; i < key.size(); ++i) difference |= key[i] ^ other[i];
      if (!difference) return place;
    }
  }

  void grow(size_t width) {
    table_.assign(std::max<size_t>(64, 2 * table_.size()), -1);
    for (size_t i = 0; i < entries_.size(); ++i)
      table_[place_of({keys_.data() + i * width, width})] = i;
  }

  std::vector<int> table_;
  std::vector<Word> keys_;
  std::vector<Entry> entries_;
  size_t words_ = 0;
};

}  // namespace relbdd
