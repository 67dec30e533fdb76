// Shares a row of pieces among threads in a few runs of consecutive ones.
//
// Each thread starts on a run of its own. One that finishes takes over the end of the run with most
// left to do, as a new run. That evens out wrong estimates and cores of different speeds.
#pragma once

#include <numeric>
#include <optional>

#include "core/parallel.hpp"

namespace relbdd {

class Runs {
 public:
  // Run 0 comes first in the row. All are numbered below this.
  static size_t most(size_t threads) { return threads == 1 ? 1 : 2 * threads; }

  // `before[i]` is the cost of the pieces before piece i; its last entry is that of all.
  Runs(std::vector<size_t> before, size_t threads) : before_(std::move(before)), threads_(threads) {
    for (size_t run = 0, begin = 0; run < threads; ++run) {
      const size_t end =
          run + 1 < threads ? piece_at(before_.back() / threads * (run + 1)) : before_.size() - 1;
      runs_.push_back({begin, begin, end});
      begin = end;
    }
  }

  // Calls `work(run, share of the cost)` for each run. It is to take pieces until none is left.
  template <class Work>
  void deal(Team& team, Work&& work) {
    team.run(threads_, [&](size_t own) {
      size_t done = 0;
      for (std::optional<size_t> run = own; run; run = take_over(*run, done))
        work(*run, share(*run));
    });
  }

  std::optional<size_t> take_piece(size_t run) {
    const std::lock_guard lock(mutex_);
    if (runs_[run].next == runs_[run].end) return std::nullopt;
    return runs_[run].next++;
  }

  // The runs as they lie in the row.
  std::vector<size_t> in_order() const {
    std::vector<size_t> order(runs_.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](size_t a, size_t b) {
      return std::pair(runs_[a].begin, a) < std::pair(runs_[b].begin, b);
    });
    return order;
  }

 private:
  // A run has a cost of its own, which less than one part in so many of a thread's share does not
  // repay.
  static constexpr size_t kSmallestRunDivisor = 16;

  struct Run {
    size_t begin, next, end;
  };

  size_t piece_at(size_t cost) const {
    return std::lower_bound(before_.begin(), before_.end(), cost) - before_.begin();
  }
  size_t cost_done(const Run& run) const { return before_[run.next] - before_[run.begin]; }
  size_t cost_left(const Run& run) const { return before_[run.end] - before_[run.next]; }

  double share(size_t run) {
    const std::lock_guard lock(mutex_);
    return (cost_left(runs_[run]) + 1.0) / (before_.back() + 1.0);
  }

  // What is left is split by how much each of the two threads has done so far.
  std::optional<size_t> take_over(size_t finished, size_t& done) {
    const std::lock_guard lock(mutex_);
    if (runs_.size() == most(threads_)) return std::nullopt;
    done += cost_done(runs_[finished]);
    Run& slow = *std::max_element(runs_.begin(), runs_.end(), [&](const Run& a, const Run& b) {
      return cost_left(a) < cost_left(b);
    });
    const size_t taken = cost_left(slow) * (done / (1.0 + done + cost_done(slow)));
    const size_t begin = piece_at(before_[slow.end] - taken), end = slow.end;
    if (taken <= before_.back() / (kSmallestRunDivisor * threads_) || begin >= end)
      return std::nullopt;
    slow.end = std::max(begin, slow.next);
    runs_.push_back({slow.end, slow.end, end});
    return runs_.size() - 1;
  }

  std::vector<size_t> before_;
  size_t threads_;
  std::vector<Run> runs_;
  std::mutex mutex_;
};

}  // namespace relbdd
