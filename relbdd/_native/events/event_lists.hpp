// The events of a target in order of time: all of them, and those of each tail, head and pair.
#pragma once

#include "core/bits.hpp"

namespace relbdd {

// The rank of a time among the different times of the target. Simultaneous events share one.
using Instant = int32_t;

// In place of a vertex: any vertex will do.
constexpr Vertex kAnyVertex = -1;

// An event in one direction. An event that may be taken in either direction has two arcs.
struct Arc {
  Vertex tail, head;
  int32_t row;
};

// The first entry for which `is_before` fails. It is quick if that entry is near the start.
template <class Test>
const Instant* gallop(const Instant* first, const Instant* last, Test&& is_before) {
  ptrdiff_t step = 1;
  for (; step <= last - first && is_before(first[step - 1]); step *= 2) first += step;
  return std::partition_point(first, first + std::min(step - 1, last - first), is_before);
}

// The instants of some arcs, ascending. `EventLists::arc` tells which arc an entry stands for.
struct EventList {
  const Instant* first = nullptr;
  const Instant* last = nullptr;

  size_t size() const { return last - first; }
  bool empty() const { return first == last; }

  void drop_before(Instant low) {
    if (empty() || *first >= low) return;
    first += place_in(Span<Instant>(first, size()), low - 1) + 1;
  }

  void drop_after(Instant high) {
    if (empty() || last[-1] <= high) return;
    last = gallop(first, last, [&](Instant instant) { return instant <= high; });
  }
};

// The arrays of an `EventLists`, as Buffers while they are built and as Spans while they are read.
template <template <class> class Array>
struct EventArrays {
  // The arcs four times over: by time, then by tail, by head and by both, each of those by time.
  Array<Instant> instants;
  Array<uint32_t> numbers;  // For each entry of `instants`, the position of its arc in time order.
  Array<uint32_t> tail_starts, head_starts;
  // The joined pairs in order: where those of each tail start, their heads, and their first arcs.
  Array<uint32_t> pairs_of_tail;
  Array<Vertex> pair_heads;
  Array<uint32_t> pair_starts;
  // A Bloom filter of the joined pairs, which spares most searches for a pair that has no arc.
  Array<Word> pair_filter;
};

inline size_t pair_filter_bit(Vertex tail, Vertex head, size_t words) {
  const Word hash = (Word(tail) << 32 | Word(head)) * kGoldenMultiplier;
  return __uint128_t(hash) * (64 * words) >> 64;
}

// `arcs` are in order of time, and `instants` has one entry for each.
EventArrays<Buffer> build_event_arrays(Budget& budget, size_t vertices, Span<Arc> arcs,
                                       Span<Instant> instants);

struct EventLists : EventArrays<Span> {
  Span<Arc> arcs;

  size_t vertices() const { return tail_starts.size() - 1; }
  const Arc& arc(const Instant* entry) const { return arcs[numbers[entry - instants.data()]]; }

  EventList all() const { return section(0, 0, arcs.size()); }
  EventList from(Vertex tail) const { return section(1, tail_starts[tail], tail_starts[tail + 1]); }
  EventList to(Vertex head) const { return section(2, head_starts[head], head_starts[head + 1]); }
  EventList of_pair(size_t pair) const {
    return section(3, pair_starts[pair], pair_starts[pair + 1]);
  }

  // Either end may be kAnyVertex.
  EventList between(Vertex tail, Vertex head) const {
    if (tail == kAnyVertex) return head == kAnyVertex ? all() : to(head);
    if (head == kAnyVertex) return from(tail);
    const size_t bit = pair_filter_bit(tail, head, pair_filter.size());
    if (!(pair_filter[bit / 64] >> bit % 64 & 1)) return {};
    const size_t start = pairs_of_tail[tail], count = pairs_of_tail[tail + 1] - start;
    if (count == 0) return {};
    const size_t pair = start + place_in(Span<Vertex>(&pair_heads[start], count), head);
    return pair_heads[pair] == head ? of_pair(pair) : EventList();
  }

 private:
  EventList section(size_t number, size_t start, size_t end) const {
    const Instant* base = instants.data() + number * arcs.size();
    return {base + start, base + end};
  }
};

}  // namespace relbdd
