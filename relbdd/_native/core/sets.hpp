// Several sets of vertices, each a row of `words` words.
#pragma once

#include "core/bits.hpp"

namespace relbdd {

// The vertices that are in some set, in order.
inline Buffer<Vertex> members_of_any(Budget& budget, Span<Word> sets, size_t words) {
  Buffer<Word> any(budget, words);
  for (size_t at = 0; at < sets.size(); at += words) unite(any.data(), &sets[at], words);
  Buffer<Vertex> members(budget);
  members.reserve(size_of(any.data(), words));
  for_each(any.data(), words, [&](Vertex v) { members.push_back(v); });
  return members;
}

// What the sets have among `kept`, where `kept[i]` becomes vertex i.
inline Buffer<Word> sets_among(Budget& budget, Span<Word> sets, size_t words, Span<Vertex> kept) {
  Pulse pulse(budget);
  Buffer<Word> result(budget);
  result.reserve(words ? sets.size() / words * words_for(kept.size()) : 0);
  for (size_t at = 0; at < sets.size(); at += words) {
    for (size_t first = 0; first < kept.size(); first += 64) {
      Word word = 0;
      for (size_t i = std::min(first + 64, kept.size()); i-- > first;) {
        word = word << 1 | has(&sets[at], kept[i]);
      }
      result.push_back(word);
    }
    pulse(kept.size());
  }
  return result;
}

// Writes the set of the vertices that have this code.
inline void write_members(Span<int32_t> codes, int32_t code, Word* set) {
  for (size_t first = 0; first < codes.size(); first += 64) {
    uint8_t flags[64] = {};
    const size_t count = std::min<size_t>(64, codes.size() - first);
    for (size_t i = 0; i < count; ++i) flags[i] = codes[first + i] == code;
    Word word = 0;
    for (size_t i = 0; i < 64; i += 8) {
      Word eight;
      std::memcpy(&eight, flags + i, 8);
      word |= eight * 0x0102040810204080 >> 56 << i;  // The product gathers one bit of each byte.
    }
    set[first / 64] = word;
  }
}

}  // namespace relbdd
