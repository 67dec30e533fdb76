// Runs parts of a job on threads that last only as long as the job, which is safe across fork.
#pragma once

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "core/budget.hpp"

namespace relbdd {

// Less work than this does not repay starting a thread.
constexpr size_t kLeastWorkPerThread = 1 << 13;
// Many short turns even out the load; more than one number a turn spares the shared counter.
constexpr size_t kTurnsPerThread = 256, kLongestTurn = 64;

// Threads for a sequence of short jobs. Each starts when a job first needs it.
class Team {
 public:
  using Job = std::function<void(size_t)>;

  Team(Budget& budget, size_t size) : budget_(budget), size_(size) {}
  ~Team() {
    disbanded_ = true;
    announce();
    for (std::thread& worker : workers_) worker.join();
  }

  size_t size() const { return size_; }

  // Calls `job(0)` to `job(parts - 1)` and rethrows the first failure, which also stops the rest.
  void run(size_t parts, const Job& job) {
    if (parts == 1) return job(0);
    job_ = &job;
    parts_ = parts;
    unfinished_ = parts - 1;
    unclaimed_ = parts - 1;
    announce();
    try {
      while (workers_.size() + 1 < std::min(parts, size_))
        workers_.emplace_back([this] { serve(); });
    } catch (const std::exception&) {
      // The system has no more threads to give: those that there are share the parts.
    }
    guarded([&] { job(0); });
    take_parts();
    // Only this thread sees Ctrl-C, so it keeps polling while it waits.
    while (!await([&] { return unfinished_ == 0; })) guarded([&] { budget_.poll(); });
    budget_.abandon(false);
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
  }

 private:
  void serve() {
    Budget::is_worker_thread = true;
    while (!disbanded_) {
      take_parts();
      while (!await([&] { return unclaimed_ > 0 || disbanded_; })) {
      }
    }
  }

  void take_parts() {
    for (size_t left = unclaimed_; left > 0;) {
      if (!unclaimed_.compare_exchange_weak(left, left - 1)) continue;
      guarded([&] { (*job_)(parts_ - left); });
      if (--unfinished_ == 0) announce();
      left = unclaimed_;
    }
  }

  template <class Work>
  void guarded(Work&& work) {
    try {
      work();
    } catch (const Abandoned&) {
    } catch (...) {
      const std::lock_guard lock(mutex_);
      if (!failure_) failure_ = std::current_exception();
      budget_.abandon(true);
    }
  }

  // Waking a sleeping core takes longer than many jobs do, so a thread stays awake for a while.
  template <class Test>
  bool await(Test&& test) {
    using namespace std::chrono;
    for (const auto end = steady_clock::now() + 2ms; steady_clock::now() < end;) {
      if (test()) return true;
      std::this_thread::yield();
    }
    std::unique_lock lock(mutex_);
    return changed_.wait_for(lock, 20ms, test);
  }

  void announce() {
    const std::lock_guard lock(mutex_);
    changed_.notify_all();
  }

  Budget& budget_;
  size_t size_;
  const Job* job_ = nullptr;
  size_t parts_ = 0;
  std::atomic<size_t> unclaimed_{0}, unfinished_{0};
  std::atomic<bool> disbanded_{false};
  std::exception_ptr failure_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<std::thread> workers_;
};

inline void in_parallel(Budget& budget, size_t parts, const Team::Job& job) {
  Team(budget, parts).run(parts, job);
}

// The vertices whose number leaves this remainder: one part of a job that machines share.
struct Share {
  size_t part = 0, parts = 1;

  bool has(size_t v) const { return parts == 1 || v % parts == part; }
};

// Deals out the numbers below `count`, a few at a time, to the threads of a job. The highest come
// first, since with vertices in order of degree they take longest.
class Turns {
 public:
  // `work` is a rough least cost of the whole job.
  Turns(Budget& budget, size_t count, size_t work)
      : budget_(budget),
        count_(count),
        threads_(std::clamp<size_t>(work / kLeastWorkPerThread, 1, budget.threads())),
        run_(std::clamp<size_t>(count / (kTurnsPerThread * threads_), 1, kLongestTurn)) {}

  size_t threads() const { return threads_; }

  template <class Visit>
  void take_all(Visit&& visit) {
    for (size_t done; (done = next_.fetch_add(run_)) < count_;) {
      budget_.report_part(double(done) / count_);
      for (size_t i = done; i < std::min(done + run_, count_); ++i) visit(count_ - 1 - i);
    }
  }

 private:
  Budget& budget_;
  size_t count_, threads_, run_;
  std::atomic<size_t> next_{0};
};

}  // namespace relbdd
