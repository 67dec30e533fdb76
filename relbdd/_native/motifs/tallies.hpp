// Counts that any vertex's turn may add to, so that each thread needs a table of its own.
#pragma once

#include "core/adjacency.hpp"
#include "core/parallel.hpp"

namespace relbdd {

// The sum of the tables that `job(turns, table)` fills on each thread.
template <class Job>
Buffer<Word> summed_over_threads(Budget& budget, const Adjacency& target, size_t length,
                                 Job&& job) {
  Turns turns(budget, target.size(), target.heads.size());
  // Half of the memory is left for what the threads need besides.
  const size_t room = std::max<int64_t>(budget.bytes_left(), 0) / 2 / sizeof(Word);
  std::mutex mutex;
  Buffer<Word> sum(budget);
  in_parallel(budget, std::clamp<size_t>(room / (length + 1), 1, turns.threads()), [&](size_t) {
    Buffer<Word> own(budget, length);
    job(turns, own.data());
    const std::lock_guard lock(mutex);
    if (sum.empty()) std::swap(sum, own);
    for (size_t i = 0; i < own.size(); ++i) sum[i] += own[i];
  });
  return sum;
}

}  // namespace relbdd
