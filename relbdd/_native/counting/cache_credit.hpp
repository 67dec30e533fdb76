// Whether the cache repays its look-ups, for the subproblems of one size. They earn credit by the
// work that their hits save, and spend it on look-ups. Without credit they still try now and then,
// in case things have changed.
#pragma once

#include <algorithm>
#include <cstdint>

namespace relbdd {

class CacheCredit {
 public:
  // The work of one look-up: a lock and a cache miss, and then hashing and comparing the key.
  static int64_t cost(size_t key_words) { return 100 + 2 * key_words; }

  // Whether to make a look-up. If so, it is paid for.
  bool affords(int64_t cost) {
    if (credit_ >= 0) {
      credit_ -= cost;
      return true;
    }
    credit_ += cost / kSkipsPerLookUp;
    if (credit_ >= 0) credit_ += kTrial;
    return false;
  }

  void hit(uint64_t work_saved) { credit_ = std::min<int64_t>(credit_ + work_saved, kMost); }

  // Where the search dwarfs the look-up, a miss is not worth holding against the cache.
  void miss(int64_t cost, uint64_t work) {
    credit_ += std::min<int64_t>(cost, work / kDwarfs);
    if (credit_ < 0) credit_ -= kTrial;
  }

 private:
  static constexpr int64_t kFirst = 1 << 19;     // An empty cache needs some misses before any hit.
  static constexpr int64_t kMost = kFirst << 6;  // So that early hits do not pay for ever.
  // Running out incurs this debt, and paying it off earns as much for another trial.
  static constexpr int64_t kTrial = kFirst / 4;
  static constexpr int64_t kSkipsPerLookUp = 32;  // So many skipped ones earn the cost of one.
  static constexpr uint64_t kDwarfs = 16;  // A miss is free if the search cost so many look-ups.

  int64_t credit_ = kFirst;
};

}  // namespace relbdd
