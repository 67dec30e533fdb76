// Numbers texts of any length in the order in which they are first seen. Whole texts are compared.
#pragma once

#include <functional>
#include <string_view>

#include "core/bits.hpp"
#include "core/buffer.hpp"

namespace relbdd {

class Words {
 public:
  explicit Words(Budget& budget)
      : codes(budget),
        spellings(budget),
        budget_(&budget),
        slots_(budget),
        waiting_(budget),
        letters_(budget) {}

  void add(std::string_view word) {
    waiting_.push_back({uint32_t(std::hash<std::string_view>()(word)), word.size() + 1});
    letters_.append(word.data(), word.size());
    letters_.push_back('\0');
    if (waiting_.size() == kBatch) flush();
  }

  // Gives a code to each word that was added.
  void flush() {
    if (waiting_.empty()) return;
    if (2 * (size_ + waiting_.size()) > slots_.size()) grow();
    const size_t mask = slots_.size() - 1;
    for (const Waiting& word : waiting_) preload(&slots_[word.hash & mask]);
    for (const Waiting& word : waiting_) {
      preload(spellings.data() + slots_[word.hash & mask].offset);
    }
    const char* letters = letters_.data();
    for (const Waiting& word : waiting_) {
      const auto holds_word = [&](const Slot& slot) {
        return slot.hash == word.hash && slot.offset + word.bytes <= spellings.size() &&
               std::memcmp(&spellings[slot.offset], letters, word.bytes) == 0;
      };
      size_t at = word.hash & mask;
      while (slots_[at].id && !holds_word(slots_[at])) at = (at + 1) & mask;
      if (!slots_[at].id) {
        slots_[at] = {spellings.size(), word.hash, uint32_t(++size_)};
        spellings.append(letters, word.bytes);
      }
      codes.push_back(slots_[at].id - 1);
      letters += word.bytes;
    }
    waiting_.clear();
    letters_.clear();
  }

  Buffer<int32_t> codes;   // One for each word that was added.
  Buffer<char> spellings;  // Each distinct word, ended by a zero byte.

 private:
  // So many words are looked up at once, so that their cache misses overlap.
  static constexpr size_t kBatch = 64;
  static constexpr size_t kMostSlots = size_t{1} << 32;  // Half as many codes fit an int32_t.

  struct Slot {
    uint64_t offset;
    uint32_t hash, id;  // An id of 0 marks a free slot.
  };
  struct Waiting {
    uint32_t hash;
    size_t bytes;
  };

  void grow() {
    size_t slots = std::max<size_t>(slots_.size(), 2);
    while (slots < 2 * (size_ + waiting_.size())) slots *= 2;
    if (slots > kMostSlots) throw OutOfMemory();
    const Buffer<Slot> old = std::exchange(slots_, Buffer<Slot>(*budget_, slots));
    Pulse pulse(*budget_);
    for (const Slot& slot : old) {
      pulse();
      if (!slot.id) continue;
      size_t at = slot.hash & (slots - 1);
      while (slots_[at].id) at = (at + 1) & (slots - 1);
      slots_[at] = slot;
    }
  }

  Budget* budget_;
  size_t size_ = 0;
  Buffer<Slot> slots_;
  Buffer<Waiting> waiting_;
  Buffer<char> letters_;
};

}  // namespace relbdd
