// The counts of subproblems, shared by all threads. It has a fixed size: a part that fills up is
// emptied. Whole keys are compared, so a count that comes out is always that of its key.
#pragma once

#include <atomic>
#include <deque>
#include <mutex>

#include "core/natural.hpp"

namespace relbdd {

// A slot holds the start of its entry in 32 bits.
constexpr int64_t kMostWordsPerCachePart = 1 << 30;

class CountCache {
 public:
  CountCache(Budget& budget, int64_t bytes)
      : most_words_(std::min<int64_t>(bytes / (kParts * kRoomPerEntryWord * sizeof(Word)),
                                      kMostWordsPerCachePart)) {
    for (size_t i = 0; i < kParts; ++i) parts_.emplace_back(budget);
  }

  // On a hit, sets the count and the work that it once took.
  bool find(Span<Word> key, uint64_t hash, Natural& count, uint64_t& work) {
    Part& part = parts_[hash % kParts];
    const std::lock_guard lock(part.mutex);
    if (part.slots.empty()) return false;
    const size_t mask = part.slots.size() - 1;
    for (size_t at = hash >> 32 & mask; part.slots[at].start; at = (at + 1) & mask) {
      if (part.slots[at].check != hash >> 32) continue;
      const Word* entry = &part.entries[part.slots[at].start];
      if (uint32_t(entry[0]) != key.size() || !std::equal(key.begin(), key.end(), entry + 2))
        continue;
      count = Natural(Span<Word>(entry + 2 + key.size(), entry[0] >> 32));
      work = entry[1];
      return true;
    }
    return false;
  }

  void add(Span<Word> key, uint64_t hash, const Natural& count, uint64_t work) {
    const size_t words = 2 + key.size() + count.size();
    if (words >= most_words_) return;
    Part& part = parts_[hash % kParts];
    const std::lock_guard lock(part.mutex);
    if (part.entries.empty() || part.entries.size() + words > most_words_) {
      if (part.used) ++evictions_;
      part.entries.resize(1);  // So that no entry starts at 0, which marks a free slot.
      part.slots.assign(std::max<size_t>(part.slots.size(), 16));
      part.used = 0;
    }
    if (2 * ++part.used > part.slots.size()) {
      Buffer<Slot> larger(part.budget, 2 * part.slots.size());
      for (const Slot slot : part.slots) {
        if (slot.start) place(larger, slot);
      }
      part.slots = std::move(larger);
    }
    Word* entry = part.entries.extend(words);
    place(part.slots, {uint32_t(entry - part.entries.data()), uint32_t(hash >> 32)});
    *entry++ = count.size() << 32 | key.size();
    *entry++ = work;
    entry = std::copy(key.begin(), key.end(), entry);
    for (size_t i = 0; i < count.size(); ++i) entry[i] = count.limb(i);
  }

  // How often a full part has been emptied.
  uint64_t evictions() const { return evictions_; }

 private:
  static constexpr size_t kParts = 32;  // Each has its own lock, so threads seldom wait.
  // The slots and the spare capacity of the buffers need memory too.
  static constexpr size_t kRoomPerEntryWord = 3;

  // `check` is the high half of the hash. An entry is a word with the lengths of its count and its
  // key, a word with its work, the key, and the count.
  struct Slot {
    uint32_t start, check;
  };

  struct alignas(64) Part {
    explicit Part(Budget& budget) : budget(budget), slots(budget), entries(budget) {}

    Budget& budget;
    std::mutex mutex;
    Buffer<Slot> slots;
    Buffer<Word> entries;
    size_t used = 0;
  };

  static void place(Buffer<Slot>& slots, Slot slot) {
    const size_t mask = slots.size() - 1;
    size_t at = slot.check & mask;
    while (slots[at].start) at = (at + 1) & mask;
    slots[at] = slot;
  }

  size_t most_words_;
  std::deque<Part> parts_;
  std::atomic<uint64_t> evictions_{0};
};

}  // namespace relbdd
