// The limits that every loop polls: time, memory, and whatever the Python side watches for.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <stdexcept>

namespace relbdd {

// About a millisecond at most: prompt to stop, and the clock is seldom read.
constexpr uint64_t kWorkBetweenPolls = 1 << 17;

struct TimeUp : std::runtime_error {
  TimeUp() : std::runtime_error("time limit") {}
};
struct OutOfMemory : std::runtime_error {
  OutOfMemory() : std::runtime_error("memory limit") {}
};
struct WorkUsedUp : std::runtime_error {
  WorkUsedUp() : std::runtime_error("work limit") {}
};
// Ends a worker thread because another one failed.
struct Abandoned {};

class Budget {
 public:
  // `watch` is called now and then on the thread that entered native code. It may throw.
  Budget(double seconds, int64_t bytes, int threads, std::function<void(double)> watch)
      : free_bytes_(0), watch_(std::move(watch)) {
    renew(seconds, bytes, threads);
  }

  int threads() const { return threads_; }
  double seconds_left() const { return deadline_ - now(); }
  int64_t bytes_left() const { return free_bytes_; }

  // Sets new limits between two native calls. What has been charged stays charged.
  void renew(double seconds, int64_t more_bytes, int threads) {
    threads_ = threads;
    free_bytes_ += more_bytes;
    deadline_ = now() + seconds;
    next_watch_ = now() + kWatchInterval;
  }

  // Takes memory from the budget, or with a negative amount gives it back.
  void charge(int64_t bytes) {
    if (free_bytes_.fetch_sub(bytes) < bytes && bytes > 0) {
      free_bytes_ += bytes;
      throw OutOfMemory();
    }
  }

  // How much of the current stage is done, from 0 to 1.
  // The next `span` of it is the part that `report_part` speaks of.
  void report(double fraction, double span = 0) {
    part_start_ = fraction;
    part_span_ = span;
    report_part(0);
  }
  void report_part(double done) {
    fraction_.store(part_start_ + done * part_span_, std::memory_order_relaxed);
  }
  double fraction() const { return fraction_.load(std::memory_order_relaxed); }

  void abandon(bool abandoned) { abandoned_ = abandoned; }

  // Stops a loop that cannot pause, once its threads together have done this much more work.
  void limit_work(int64_t work) { work_left_ = work; }
  void spend(int64_t work) {
    if (work_left_.fetch_sub(work, std::memory_order_relaxed) < work) throw WorkUsedUp();
  }

  void poll() {
    if (abandoned_) throw Abandoned();
    const double time = now();
    if (time > deadline_) throw TimeUp();
    if (!is_worker_thread && time > next_watch_) {
      next_watch_ = time + kWatchInterval;
      watch_(fraction());
    }
  }

  static inline thread_local bool is_worker_thread = false;

 private:
  // Seconds. Watching takes the GIL, so it is only as frequent as Ctrl-C needs to feel prompt.
  static constexpr double kWatchInterval = 0.05;

  static double now() {
    const auto time = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(time).count();
  }

  int threads_;
  double deadline_, next_watch_, part_start_ = 0, part_span_ = 0;
  std::atomic<int64_t> free_bytes_, work_left_{INT64_MAX};
  std::atomic<double> fraction_{0};
  std::atomic<bool> abandoned_{false};
  std::function<void(double)> watch_;
};

// One thread's count of work done, which polls the budget about once a millisecond.
class Pulse {
 public:
  explicit Pulse(Budget& budget) : budget_(&budget) {}

  // A unit of work is roughly one access to memory.
  void operator()(size_t work = 1) {
    work_ += work;
    if (work_ >= next_poll_) {
      if (next_poll_) budget_->spend(work_ - next_poll_ + kWorkBetweenPolls);
      next_poll_ = work_ + kWorkBetweenPolls;
      budget_->poll();
    }
  }

  uint64_t work() const { return work_; }

 private:
  Budget* budget_;
  uint64_t work_ = 0, next_poll_ = 0;
};

}  // namespace relbdd
