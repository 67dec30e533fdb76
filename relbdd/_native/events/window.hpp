// Which instants are at most a window apart. Times are subtracted here and nowhere else, exactly.
#pragma once

#include "events/event_lists.hpp"

namespace relbdd {

struct Window {
  // For each instant, the first and the last instant that are at most the window away from it.
  Span<Instant> earliest, latest;
};

struct IntegerWindow {
  using Time = int64_t;
  uint64_t length;

  bool covers(Time early, Time late) const { return uint64_t(late) - uint64_t(early) <= length; }
};

// The length is `rounded + rest`, so that it may be a number that no double holds.
struct FloatWindow {
  using Time = double;
  double rounded, rest;

  bool covers(Time early, Time late) const {
    const double difference = late - early;
    if (difference != rounded) return difference < rounded;
    // The two-sum algorithm recovers exactly what the subtraction has rounded away.
    const double late_part = difference + early, early_part = late_part - difference;
    return (late - late_part) + (early_part - early) <= rest;
  }
};

// The two arrays of a `Window`. `times` are the different times of the target, ascending.
template <class Length>
std::pair<Buffer<Instant>, Buffer<Instant>> window_bounds(Budget& budget,
                                                          Span<typename Length::Time> times,
                                                          Length length) {
  Pulse pulse(budget);
  Buffer<Instant> earliest(budget, times.size()), latest(budget, times.size(), times.size() - 1);
  for (size_t early = 0, late = 0; late < times.size(); ++late) {
    pulse(2);
    while (!length.covers(times[early], times[late])) latest[early++] = late - 1;
    earliest[late] = early;
  }
  return {std::move(earliest), std::move(latest)};
}

}  // namespace relbdd
