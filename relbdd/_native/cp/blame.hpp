// Why a choice of the search on lists failed, and a memory of that for when it comes up again.
#pragma once

#include <optional>

#include "core/bits.hpp"

namespace relbdd {

// A set of depths, whose choices together have no solution.
using Blame = Word;
constexpr Blame kEverything = ~Blame{0};

class Failures {
 public:
  Failures(Budget& budget, int depths, Vertex target_size)
      : stamps_(depths + 1, 1), records_(budget), wanted_size_(size_t(depths) * target_size) {
    while ((depths - 1) >> shift_ >= 64) ++shift_;
  }

  // With over 64 depths, a bit stands for a run of them.
  Blame on(int depth) const { return bit_of(depth >> shift_); }

  // What was recorded about the choice at this depth no longer holds.
  void forget(int depth) { ++stamps_[depth + 1]; }

  // Mapping u to v at this depth has failed. It will again, while the choices to blame stand.
  void record(int u, Vertex v, int depth, Blame blame) {
    if (++failures_ == next_growth_) grow();
    if (records_.empty()) return;
    blame &= depth ? ~Blame{0} >> (63 - ((depth - 1) >> shift_)) : 0;
    const int kept = blame ? std::min((64 - __builtin_clzll(blame)) << shift_, depth) : 0;
    if (kept < depth) records_[place(u, v)] = {u, v, kept, stamps_[kept], blame};
  }

  std::optional<Blame> known(int u, Vertex v) const {
    if (records_.empty()) return {};
    const Record& record = records_[place(u, v)];
    const bool holds =
        record.vertex == u && record.value == v && record.stamp == stamps_[record.kept];
    return holds ? std::optional(record.blame) : std::nullopt;
  }

 private:
  // A search with fewer failures does not repay a table; a larger table falls out of the cache.
  static constexpr size_t kUnrecorded = 1 << 10, kMostRecords = 1 << 17;
  static constexpr size_t kGrowth = 4;  // So that all the smaller tables cost less than the last.

  // 2^16 over the golden ratio, which keeps the records of different vertices apart.
  static constexpr size_t kVertexStride = 40503;

  struct Record {
    int vertex;
    Vertex value;
    int kept;  // It holds while so many of the first choices stand.
    uint64_t stamp;
    Blame blame;
  };

  // The table grows with the number of failures, so that a short search does not pay for clearing a
  // large one. The old records are dropped.
  void grow() {
    const size_t most = std::min({wanted_size_, kMostRecords, kGrowth * failures_});
    size_t size = kUnrecorded;
    while (size < most) size *= 2;
    if (size > records_.size()) records_.assign(size);
    next_growth_ *= kGrowth;
  }

  size_t place(int u, Vertex v) const { return (v + u * kVertexStride) & (records_.size() - 1); }

  std::vector<uint64_t> stamps_;
  Buffer<Record> records_;
  size_t wanted_size_, failures_ = 0, next_growth_ = kUnrecorded;
  int shift_ = 0;
};

}  // namespace relbdd
