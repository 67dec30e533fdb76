// Sorts items into classes by their keys, where the classes are few.
#pragma once

#include <optional>
#include <vector>

#include "core/bits.hpp"

namespace relbdd {

// An integer for each item.
struct Key {
  const char* first;
  ptrdiff_t stride;
  size_t bytes;  // 1, 2, 4 or 8.

  Word operator[](size_t item) const {
    const char* at = first + ptrdiff_t(item) * stride;
    if (bytes == 8) return read<uint64_t>(at);
    return bytes == 4 ? read<uint32_t>(at) : bytes == 2 ? read<uint16_t>(at) : read<uint8_t>(at);
  }

  template <class T>
  static Word read(const char* at) {
    T value;
    std::memcpy(&value, at, sizeof(T));
    return value;
  }
};

struct Classes {
  Buffer<int32_t> codes;   // Numbered in order of first appearance.
  Buffer<int64_t> firsts;  // The first item of each.
};

// Items are alike if they agree in all keys. Gives up where its table would leave the cache.
inline std::optional<Classes> few_classes(Budget& budget, Span<Key> keys, size_t size) {
  constexpr size_t kMostClasses = 2048;
  size_t slots = 16;
  while (slots < 4 * std::min(size, kMostClasses)) slots *= 2;
  std::vector<int16_t> table(slots, -1);
  Classes classes{Buffer<int32_t>(budget), Buffer<int64_t>(budget)};
  classes.codes.resize(size);
  Pulse pulse(budget);
  for (size_t item = 0; item < size; ++item) {
    Word hash = 0;
    for (const Key& key : keys) hash = scramble(hash ^ key[item]);
    const auto is_like = [&](size_t other) {
      for (const Key& key : keys) {
        if (key[item] != key[other]) return false;
      }
      return true;
    };
    size_t slot = hash & (slots - 1);
    while (table[slot] >= 0 && !is_like(classes.firsts[table[slot]]))
      slot = (slot + 1) & (slots - 1);
    if (table[slot] < 0) {
      if (classes.firsts.size() == kMostClasses) return {};
      table[slot] = classes.firsts.size();
      classes.firsts.push_back(item);
    }
    classes.codes[item] = table[slot];
    pulse(2 * keys.size());
  }
  return classes;
}

}  // namespace relbdd
