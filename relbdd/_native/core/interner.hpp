// Numbers keys of one length in the order in which they are first seen. Whole keys are compared.
#pragma once

#include "core/bits.hpp"

namespace relbdd {

// A smaller table grows fourfold, to rehash less often; a larger one twofold, to save memory.
constexpr size_t kFastGrowthSlots = 1 << 18;

// Aligned so that the interners of different threads share no cache line.
class alignas(128) Interner {
 public:
  static constexpr size_t kBatch = 128;
  static constexpr uint32_t kAbsent = ~uint32_t{0};
  static constexpr size_t kMostKeys = (size_t{1} << 31) - 2 * kBatch;

  explicit Interner(Budget& budget) : budget_(&budget), slots_(budget), keys_(budget) {}

  // Starts afresh, with room for about `expected` keys of `words` words.
  void reset(size_t words, size_t expected) {
    words_ = words;
    size_ = unlisted_ = 0;
    keys_.clear();
    make_slots(expected);
  }

  size_t size() const { return size_; }
  size_t words() const { return words_; }
  const Word* key(size_t id) const { return keys_.data() + id * words_; }
  Buffer<Word>& keys() { return keys_; }

  // Handles up to kBatch keys at once, so that their cache misses overlap.
  void intern(const Word* keys, size_t count, uint32_t* ids) {
    if (size_ + count > kMostKeys) throw OutOfMemory();
    if (2 * (size_ - unlisted_ + count) > slots_.size()) grow(count);
    keys_.resize((size_ + count) * words_);
    look_up<true>(*this, keys, count, ids);
    keys_.resize(size_ * words_);
  }

  // Gives the keys new numbers, whether or not they have one. No lookup will find these.
  void append(const Word* keys, size_t count, uint32_t* ids) {
    if (size_ + count > kMostKeys) throw OutOfMemory();
    keys_.append(keys, count * words_);
    for (size_t i = 0; i < count; ++i) ids[i] = size_++;
    unlisted_ += count;
  }

  uint32_t intern(const Word* key) {
    uint32_t id;
    intern(key, 1, &id);
    return id;
  }

  void find(const Word* keys, size_t count, uint32_t* ids) const {
    look_up<false>(*this, keys, count, ids);
  }

 private:
  // The tag is the key itself if that is one word, else its hash. An id of 0 marks a free slot.
  struct [[gnu::packed]] Slot {
    uint64_t tag;
    uint32_t id;
  };

  static size_t home(uint64_t tag, int shift) { return tag * kGoldenMultiplier >> shift; }

  template <bool kAdd, class Self>
  static void look_up(Self& self, const Word* keys, size_t count, uint32_t* ids) {
    if (self.words_ == 1) return look_up_words<1, kAdd>(self, keys, count, ids);
    if (self.words_ == 2) return look_up_words<2, kAdd>(self, keys, count, ids);
    if (self.words_ == 4) return look_up_words<4, kAdd>(self, keys, count, ids);
    look_up_words<0, kAdd>(self, keys, count, ids);
  }

  // kWords is the length of a key where that is known at compile time, else 0.
  template <size_t kWords, bool kAdd, class Self>
  static void look_up_words(Self& self, const Word* keys, size_t count, uint32_t* ids) {
    constexpr bool kOneWord = kWords == 1;
    const size_t words = kWords ? kWords : self.words_, mask = self.slots_.size() - 1;
    const int shift = self.shift_;
    auto* const slots = self.slots_.data();
    auto* const known = self.keys_.data();
    uint32_t size = self.size_;
    uint64_t tags[kBatch];
    for (size_t i = 0; i < count; ++i) {
      tags[i] = kOneWord ? keys[i] : hash_words(keys + i * words, words);
      preload(slots + home(tags[i], shift));
    }
    for (size_t i = 0; !kOneWord && i < count; ++i) {
      const Slot slot = slots[home(tags[i], shift)];
      preload(known + size_t(slot.tag == tags[i] ? slot.id - 1 : 0) * words);
    }
    for (size_t i = 0; i < count; ++i) {
      const Word* key = keys + i * words;
      size_t at = home(tags[i], shift);
      if constexpr (kOneWord) {
        // Whether a key is new cannot be predicted, so only a collision takes a branch.
        while ((slots[at].id != 0) & (slots[at].tag != tags[i])) at = (at + 1) & mask;
        uint32_t id = slots[at].id;
        if constexpr (kAdd) {
          known[size] = tags[i];
          size += id == 0;
          id |= size & -uint32_t{id == 0};
          slots[at] = {tags[i], id};
        }
        ids[i] = id - 1;
      } else {
        const auto holds_key = [&](const Slot& slot) {
          if (slot.tag != tags[i]) return false;
          const Word* other = known + size_t(slot.id - 1) * words;
          Word difference = 0;
          for (size_t w = 0; w < words; ++w) difference |= key[w] ^ other[w];
          return difference == 0;
        };
        while (slots[at].id != 0 && !holds_key(slots[at])) at = (at + 1) & mask;
        if constexpr (kAdd) {
          if (slots[at].id == 0) {
            std::copy_n(key, words, known + size_t(size) * words);
            slots[at] = {tags[i], ++size};
          }
        }
        ids[i] = slots[at].id - 1;
      }
    }
    if constexpr (kAdd) self.size_ = size;
  }

  void make_slots(size_t keys) {
    for (shift_ = 60; (size_t{1} << (64 - shift_)) < 2 * keys;) --shift_;
    slots_.assign(size_t{1} << (64 - shift_));
  }

  [[gnu::noinline]] void grow(size_t more) {
    Buffer<Slot> old = std::exchange(slots_, Buffer<Slot>(*budget_));
    make_slots(
        std::max(size_ - unlisted_ + more, old.size() * (old.size() < kFastGrowthSlots ? 2 : 1)));
    Pulse pulse(*budget_);
    const size_t mask = slots_.size() - 1;
    size_t used = 0;
    for (const Slot slot : old) {
      old[used] = slot;
      used += slot.id != 0;
    }
    for (size_t i = 0; i < used; ++i) {
      size_t at = home(old[i].tag, shift_);
      while (slots_[at].id) at = (at + 1) & mask;
      slots_[at] = old[i];
      pulse();
    }
  }

  Budget* budget_;
  size_t words_ = 1, size_ = 0, unlisted_ = 0;
  int shift_ = 60;
  Buffer<Slot> slots_;
  Buffer<Word> keys_;
};

}  // namespace relbdd
