// A subproblem of counting: some pattern vertices and their domains, in one run of words that is
// also its key in the cache.
#pragma once

#include "core/bits.hpp"

namespace relbdd {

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
  void assign(const Word* key, int count) {
    reset(count);
    std::copy_n(key, (count_ = count) * stride(), data_.data());
  }
  void assign(const Subproblem& other) { assign(other.data_.data(), other.count_); }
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

}  // namespace relbdd
