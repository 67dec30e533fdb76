// Builds the lists of arcs by counting sorts, which keep the order of time.
#include "events/event_lists.hpp"

#include <numeric>

namespace relbdd {
namespace {

// With one hash function, about one in this many pairs without an arc passes the filter.
constexpr size_t kFilterBitsPerPair = 16;

// Sorts the numbers of the arcs from `source` into `sorted` by one end. Returns where each vertex
// starts.
Buffer<uint32_t> sort_by_end(Budget& budget, size_t vertices, Span<Arc> arcs, Vertex Arc::* end,
                             const uint32_t* source, uint32_t* sorted) {
  Pulse pulse(budget);
  Buffer<uint32_t> starts(budget, vertices + 2);
  for (const Arc& arc : arcs) {
    pulse();
    ++starts[arc.*end + size_t{2}];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (size_t i = 0; i < arcs.size(); ++i) {
    pulse(4);
    sorted[starts[arcs[source[i]].*end + size_t{1}]++] = source[i];
  }
  starts.pop_back();
  return starts;
}

}  // namespace

EventArrays<Buffer> build_event_arrays(Budget& budget, size_t vertices, Span<Arc> arcs,
                                       Span<Instant> instants) {
  const size_t size = arcs.size();
  Pulse pulse(budget);
  Buffer<uint32_t> numbers(budget, 4 * size);
  uint32_t *by_time = numbers.data(), *by_tail = by_time + size, *by_head = by_tail + size,
           *by_pair = by_head + size;
  std::iota(by_time, by_time + size, 0);
  auto tail_starts = sort_by_end(budget, vertices, arcs, &Arc::tail, by_time, by_tail);
  auto head_starts = sort_by_end(budget, vertices, arcs, &Arc::head, by_time, by_head);
  sort_by_end(budget, vertices, arcs, &Arc::tail, by_head, by_pair);

  Buffer<Instant> listed(budget, numbers.size());
  for (size_t i = 0; i < numbers.size(); ++i) {
    pulse();
    listed[i] = instants[numbers[i]];
  }

  Buffer<uint32_t> pairs_of_tail(budget, vertices + 1), pair_starts(budget);
  Buffer<Vertex> pair_heads(budget);
  for (size_t tail = 0; tail < vertices; ++tail) {
    for (size_t i = tail_starts[tail]; i < tail_starts[tail + 1]; ++i) {
      pulse();
      const Vertex head = arcs[by_pair[i]].head;
      if (i > tail_starts[tail] && head == pair_heads.back()) continue;
      pair_heads.push_back(head);
      pair_starts.push_back(i);
    }
    pairs_of_tail[tail + 1] = pair_heads.size();
  }
  pair_starts.push_back(size);

  Buffer<Word> filter(budget, pair_heads.size() * kFilterBitsPerPair / 64 + 1);
  for (size_t tail = 0; tail < vertices; ++tail) {
    for (size_t pair = pairs_of_tail[tail]; pair < pairs_of_tail[tail + 1]; ++pair) {
      pulse();
      const size_t bit = pair_filter_bit(tail, pair_heads[pair], filter.size());
      filter[bit / 64] |= Word{1} << bit % 64;
    }
  }
  return {std::move(listed),      std::move(numbers),       std::move(tail_starts),
          std::move(head_starts), std::move(pairs_of_tail), std::move(pair_heads),
          std::move(pair_starts), std::move(filter)};
}

}  // namespace relbdd
