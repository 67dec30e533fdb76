// Sorts events by time with a radix sort, which takes linear time and keeps ties in order of rows.
#pragma once

#include <numeric>

#include "events/event_lists.hpp"

namespace relbdd {

// Unsigned keys that sort as the times do, and the way back.
template <class Time>
struct TimeKeys;

constexpr Word kSignBit = Word{1} << 63;

template <>
struct TimeKeys<int64_t> {
  static Word of(int64_t time) { return Word(time) ^ kSignBit; }
  static int64_t time(Word key) { return key ^ kSignBit; }
};

template <>
struct TimeKeys<double> {
  static Word of(double time) {
    time += 0.0;  // This turns -0.0 into 0.0, which is the same instant.
    Word bits;
    std::memcpy(&bits, &time, sizeof bits);
    return bits & kSignBit ? ~bits : bits | kSignBit;
  }
  static double time(Word key) {
    const Word bits = key & kSignBit ? key ^ kSignBit : ~key;
    double time;
    std::memcpy(&time, &bits, sizeof time);
    return time;
  }
};

struct [[gnu::packed]] KeyedRow {
  Word key;
  int32_t row;
};

// Sorts by the key, a few bits at a time from the lowest. Bits that no key has take no pass.
inline void radix_sort(Budget& budget, Buffer<KeyedRow>& items) {
  // So many places to write to at once still fit the second-level cache.
  constexpr size_t kDigitBits = 11, kDigits = 1 << kDigitBits;
  Pulse pulse(budget);
  Word used = 0;
  for (const KeyedRow& item : items) used |= item.key;
  Buffer<KeyedRow> sorted(budget);
  sorted.resize(items.size());
  while (used) {
    const int shift = __builtin_ctzll(used);
    used &= ~(Word{kDigits - 1} << shift);
    uint32_t starts[kDigits + 1] = {};
    for (const KeyedRow& item : items) ++starts[(item.key >> shift) % kDigits + 1];
    std::partial_sum(starts, starts + kDigits, starts);
    for (const KeyedRow& item : items) {
      pulse(2);
      sorted[starts[(item.key >> shift) % kDigits]++] = item;
    }
    std::swap(items, sorted);
  }
}

template <class Time>
struct EventsInOrder {
  Buffer<int32_t> arcs;      // The three fields of each `Arc`.
  Buffer<Instant> instants;  // One for each arc.
  Buffer<Time> times;        // One for each instant.
};

// `ends` has the tail and the head of each row, and `times` its time.
template <class Time>
EventsInOrder<Time> events_in_order(Budget& budget, Span<Vertex> ends, Span<Time> times) {
  Pulse pulse(budget);
  Word least = ~Word{0};
  for (const Time time : times) least = std::min(least, TimeKeys<Time>::of(time));
  Buffer<KeyedRow> items(budget);
  items.resize(times.size());
  for (size_t row = 0; row < times.size(); ++row) {
    pulse();
    items[row] = {TimeKeys<Time>::of(times[row]) - least, int32_t(row)};
  }
  if (!std::is_sorted(times.begin(), times.end())) radix_sort(budget, items);

  EventsInOrder<Time> events{Buffer<int32_t>(budget), Buffer<Instant>(budget),
                             Buffer<Time>(budget)};
  events.arcs.resize(3 * items.size());
  events.instants.resize(items.size());
  events.times.resize(items.size());
  Instant instant = -1;
  for (size_t i = 0; i < items.size(); ++i) {
    pulse(4);
    const size_t row = items[i].row;
    instant += i == 0 || items[i].key != items[i - 1].key;
    events.arcs[3 * i] = ends[2 * row];
    events.arcs[3 * i + 1] = ends[2 * row + 1];
    events.arcs[3 * i + 2] = row;
    events.instants[i] = instant;
    events.times[instant] = TimeKeys<Time>::time(items[i].key + least);
  }
  events.times.resize(instant + 1);
  return events;
}

}  // namespace relbdd
