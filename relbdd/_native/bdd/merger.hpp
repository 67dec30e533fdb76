// Each run of the builder numbers the keys that it finds by itself. This makes the numbers common.
#pragma once

#include <numeric>
#include <vector>

#include "bdd/builder.hpp"
#include "core/parallel.hpp"

namespace relbdd {

// From a run's numbers to the common ones.
struct Numbering {
  explicit Numbering(Budget& budget) : renumber(budget) {}

  uint32_t operator()(uint32_t id) const { return renumber.empty() ? offset + id : renumber[id]; }

  // The run's numbers count from `base`. Children below that have common ones already.
  void apply(Edge* begin, Edge* end, uint32_t base) const {
    if (const uint32_t* common = renumber.empty() ? nullptr : renumber.data()) {
      for (Edge* edge = begin; edge < end; ++edge) {
        if (edge->child >= base) edge->child = base + common[edge->child - base];
      }
    } else if (const uint32_t shift = offset) {
      for (Edge* edge = begin; edge < end; ++edge) edge->child += edge->child >= base ? shift : 0;
    }
  }

  Buffer<uint32_t> renumber;  // Empty if the run shares no key with an earlier one.
  uint32_t offset = 0;
};

// The keys of run 0 are the last ones in `all`, from number `base` on. Each run has an `Index`,
// with `size()` and `find(keys, count, ids)`.
template <class Index>
class Merger {
 public:
  Merger(Budget& budget, Team& team, const std::vector<Index>& indexes,
         std::vector<Numbering>& numberings, Buffer<Word>& all, size_t words, uint32_t base)
      : budget_(budget),
        team_(team),
        indexes_(indexes),
        numberings_(numberings),
        all_(all),
        words_(words),
        base_(base) {}

  // Whether the runs so far saw a share of this one's keys that is worth looking for.
  bool overlaps(size_t run, const Buffer<Word>& keys) const {
    const size_t count = indexes_[run].size(), stride = 1 + count / kSampledKeys;
    size_t shared = 0;
    for (size_t id = 0; id < count; id += stride) {
      uint32_t number;
      shared += stride * (1 - find_earlier(&keys[id * words_], 1, &number));
    }
    return kOverlapDivisor * shared > count;
  }

  // Appends the keys of the next run; with `look`, only those that no earlier one saw.
  void add(size_t run, const Buffer<Word>& keys, bool look) {
    Buffer<uint32_t>& renumber = numberings_[run].renumber;
    const size_t count = indexes_[run].size(), words = words_;
    const size_t parts = std::clamp<size_t>(count * words / kLeastWordsPerPart, 1,
                                            kMostPartsPerThread * team_.size());
    const auto start = [&](size_t part) { return count * part / parts; };
    std::vector<size_t> next{all_.size() / words - base_};
    for (size_t part = 0; part < parts; ++part) next.push_back(start(part + 1) - start(part));
    if (look) {
      renumber.resize(count);
      team_.run(parts, [&](size_t part) {
        const size_t first = start(part);
        next[part + 1] =
            find_earlier(keys.data() + first * words, next[part + 1], renumber.data() + first);
      });
    }
    std::partial_sum(next.begin(), next.end(), next.begin());
    if (base_ + next[parts] > Interner::kMostKeys) throw OutOfMemory();
    if (next[parts] - next[0] == count) renumber.clear();
    numberings_[run].offset = next[0];
    all_.resize((base_ + next[parts]) * words);
    team_.run(parts, [&](size_t part) {
      const size_t end = start(part + 1);
      const Word* key = keys.data() + start(part) * words;
      Word* out = all_.data() + (base_ + next[part]) * words;
      if (renumber.empty()) return void(std::copy(key, keys.data() + end * words, out));
      uint32_t number = next[part], *const common = renumber.data();
      for (size_t id = start(part); id < end; ++id, key += words) {
        if (common[id] != Interner::kAbsent) continue;
        for (size_t w = 0; w < words; ++w) *out++ = key[w];
        common[id] = number++;
      }
    });
    added_.push_back(run);
  }

 private:
  // About so many keys are looked up to judge an overlap, which counts from one in so many.
  static constexpr size_t kSampledKeys = 128, kOverlapDivisor = 16;
  // A part must repay handing it to a thread, and several for each even out the load.
  static constexpr size_t kLeastWordsPerPart = 4096, kMostPartsPerThread = 8;

  // Numbers those of the keys that an earlier run saw; returns how many are left.
  size_t find_earlier(const Word* keys, size_t count, uint32_t* numbers) const {
    Pulse pulse(budget_);
    size_t fresh = 0;
    for (size_t batch; count > 0; count -= batch, keys += batch * words_, numbers += batch) {
      batch = std::min(Interner::kBatch, count);
      indexes_[0].find(keys, batch, numbers);
      for (const size_t run : added_) {
        uint32_t ids[Interner::kBatch];
        indexes_[run].find(keys, batch, ids);
        for (size_t i = 0; i < batch; ++i) {
          if (ids[i] == Interner::kAbsent || numbers[i] != Interner::kAbsent) continue;
          numbers[i] = numberings_[run](ids[i]);
        }
      }
      fresh += std::count(numbers, numbers + batch, Interner::kAbsent);
      if (count > batch) pulse(4 * batch * (1 + added_.size()));
    }
    return fresh;
  }

  Budget& budget_;
  Team& team_;
  const std::vector<Index>& indexes_;
  std::vector<Numbering>& numberings_;
  Buffer<Word>& all_;
  size_t words_;
  uint32_t base_;
  std::vector<size_t> added_;
};

}  // namespace relbdd
