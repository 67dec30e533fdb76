// A subproblem of counting: some pattern vertices and their domains, in one run of words that is
// also its key in the cache.
#pragma once

#include <optional>

#include "core/natural.hpp"
#include "core/rows.hpp"

namespace relbdd {

// The formula for unlinked vertices works in integers of this width.
constexpr int kProductBits = 128;

// kWords is the length of a domain where that is known at compile time, else 0.
template <size_t kWords>
class Subproblem {
 public:
  Subproblem(Budget& budget, size_t words) : words_(words), data_(budget) {}

  size_t words() const { return kWords ? kWords : words_; }
  int count() const { return count_; }
  Span<Word> key() const { return {data_.data(), count_ * stride()}; }

  int vertex(int i) const { return uint32_t(data_[i * stride()]); }
  int size(int i) const { return data_[i * stride()] >> 32; }
  Word* domain(int i) { return &data_[i * stride() + 1]; }
  const Word* domain(int i) const { return &data_[i * stride() + 1]; }
  void set(int i, int vertex, int size) { data_[i * stride()] = Word(size) << 32 | vertex; }

  // Empties it, with room for this many vertices.
  void reset(int room) {
    data_.resize(room * stride());
    count_ = 0;
  }
  void resize(int count) { count_ = count; }
  void copy(int to, const Subproblem& other, int from) {
    for (size_t w = 0; w < stride(); ++w)
      data_[to * stride() + w] = other.data_[from * stride() + w];
  }
  void add(const Subproblem& other, int i) { copy(count_++, other, i); }

 private:
  size_t stride() const { return 1 + words(); }

  size_t words_;
  Buffer<Word> data_;
  int count_ = 0;
};

// The ways to give vertices without links all different images, if a formula is quick enough.
// It is inclusion and exclusion over which of them share an image.
template <size_t kWords>
std::optional<Natural> count_unlinked(const Subproblem<kWords>& part, std::vector<Word>& scratch,
                                      Pulse& pulse) {
  constexpr int kMost = 7;
  const int count = part.count();
  const size_t words = part.words();
  if (count == 2) {
    return Word(part.size(0)) * part.size(1) -
           size_of_intersection(part.domain(0), part.domain(1), words);
  }
  int bits = 0;
  for (int i = 0; i < count; ++i) bits += 32 - __builtin_clz(part.size(i));
  if (count > kMost || bits > kProductBits) return {};

  // For each subset: its common values, weighted by (-1)^(size - 1) (size - 1)!.
  constexpr int kWeights[] = {0, 1, -1, 2, -6, 24, -120, 720};
  const int all = (1 << count) - 1;
  int64_t merged[1 << kMost];
  scratch.resize(words << count);
  std::fill_n(scratch.data(), words, ~Word{0});
  for (int subset = 1; subset <= all; ++subset) {
    const Word *rest = &scratch[(subset & (subset - 1)) * words],
               *own = part.domain(lowest_bit(subset));
    int size = 0;
    for (size_t w = 0; w < words; ++w)
      size += popcount(scratch[subset * words + w] = rest[w] & own[w]);
    merged[subset] = int64_t{size} * kWeights[popcount(subset)];
  }
  pulse((words + count) << count);
  // The sums wrap around, but the answer fits. Vertex 0 is only ever needed in the whole set.
  __uint128_t ways[1 << kMost];
  ways[0] = 1;
  for (int subset = 2; subset <= all + 1; subset += 2) {
    const int set = std::min(subset, all), others = set & (set - 1);
    __uint128_t sum = 0;
    for (int left = others;; left = (left - 1) & others) {
      sum += merged[set ^ left] * ways[left];
      if (left == 0) break;
    }
    ways[set] = sum;
  }
  return Natural::of(ways[all]);
}

}  // namespace relbdd
