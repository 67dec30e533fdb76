// Splits cells by how many neighbours their members have in a splitter.
#include "symmetry/refiner.hpp"

namespace relbdd::symmetry {
namespace {

// So few items are sorted by comparison before a counting sort has set up its counters.
constexpr size_t kFewToSort = 8;
// With more counters than this, a counting sort spends its time on empty ones.
constexpr size_t kCountersPerItem = 4;
// Colours this far apart cannot serve as 32-bit keys, and are replaced by their ranks.
constexpr uint64_t kWideColourRange = 1 << 30;

uint64_t pack(uint32_t key, Vertex v) { return uint64_t{key} << 32 | uint32_t(v); }
uint32_t key_in(uint64_t packed) { return packed >> 32; }
Vertex vertex_in(uint64_t packed) { return uint32_t(packed); }

// Sums of these only ever tell refinements apart: a collision costs time, not correctness.
uint32_t mix(uint32_t cell, uint32_t value) {
  const uint64_t product = pack(cell + 1, value) * kGoldenMultiplier;
  return (product >> 32) * (product >> 17 | 1);
}

bool suits_counting_sort(size_t items, size_t range) {
  return items > kFewToSort && range < kCountersPerItem * items;
}

}  // namespace

Refiner::Refiner(Budget& budget, Pulse& pulse, Vertex size)
    : pulse_(pulse),
      counts_(budget, size),
      hits_(budget, size),
      touched_(budget, size + 1),
      loose_(budget, size),
      hit_cells_(budget, size),
      parts_(budget),
      buckets_(budget),
      keyed_(budget),
      entries_(budget),
      next_in_queue_(budget, size) {}

bool Refiner::start(Partition& partition, Span<int64_t> colours, Trace trace) {
  const Vertex size = partition.size();
  if (size == 0) return true;
  const Adjacency& graph = partition.graph();
  const Span<Vertex> all(touched_.data(), size);
  std::iota(touched_.begin(), touched_.end(), 0);

  const auto range = std::minmax_element(colours.begin(), colours.end());
  const int64_t least = *range.first, most = *range.second;
  if (uint64_t(most) - uint64_t(least) >= kWideColourRange) {
    entries_.resize(size);
    std::copy(colours.begin(), colours.end(), entries_.begin());
    const auto less = [](int64_t a, int64_t b) { return a < b; };
    std::sort(entries_.begin(), entries_.end(), less);
    split(partition, all, trace, [&](Vertex v) {
      return int(std::lower_bound(entries_.begin(), entries_.end(), colours[v], less) -
                 entries_.begin());
    });
  } else if (least != most) {
    split(partition, all, trace, [&](Vertex v) { return int(colours[v] - least); });
  }
  // Degrees do the work of cell 0 as a splitter, unless tags divide them further.
  split(partition, all, trace, [&](Vertex v) { return graph.degree(v); });
  if (!graph.tags.empty()) enqueue(0, partition.size(0));
  return refine(partition, trace);
}

bool Refiner::individualise(Partition& partition, Vertex v, Trace trace) {
  const int cell = partition.cell_of(v);
  partition.move(v, partition.start(cell) + partition.size(cell) - 1);
  enqueue(partition.cut(cell, 1, false), 1);
  return refine(partition, trace);
}

void Refiner::enqueue(int cell, int size) {
  const int rank = 31 - __builtin_clz(size);
  Queue& queue = queues_[rank];
  (waiting_ >> rank & 1 ? next_in_queue_[queue.last] : queue.first) = cell;
  queue.last = cell;
  waiting_ |= 1u << rank;
}

int Refiner::dequeue() {
  Queue& queue = queues_[lowest_bit(waiting_)];
  const int cell = queue.first;
  if (cell == queue.last) waiting_ &= waiting_ - 1;
  queue.first = next_in_queue_[cell];
  return cell;
}

bool Refiner::refine(Partition& partition, Trace& trace) {
  const bool tagged = !partition.graph().tags.empty();
  while (waiting_ && !partition.discrete() && !trace.stopped()) {
    tagged ? split_by_tags(partition, dequeue(), trace)
           : split_by_cell(partition, dequeue(), trace);
  }
  waiting_ = 0;
  pulse_(8);
  return trace.matched();
}

void Refiner::split_by_cell(Partition& partition, int splitter, Trace& trace) {
  const Adjacency& graph = partition.graph();
  const Span<Vertex> members = partition[splitter];
  if (members.size() == 1) {
    return split(partition, graph[members[0]], trace, [](Vertex) { return 1; });
  }
  pulse_(members.size() * graph.degree(members[0]));
  split_by_counts(partition, trace, [&](auto&& visit) {
    for (const Vertex v : members) {
      for (const Vertex head : graph[v]) visit(head);
    }
  });
}

void Refiner::split_by_tags(Partition& partition, int splitter, Trace& trace) {
  const Adjacency& graph = partition.graph();
  uint32_t least = ~0u, most = 0;
  entries_.clear();
  for (const Vertex v : partition[splitter]) {
    uint64_t* entry = entries_.extend(graph.degree(v));
    graph.for_each(v, [&](Vertex head, uint32_t tag) {
      *entry++ = pack(tag, head);
      least = std::min(least, tag);
      most = std::max(most, tag);
    });
    pulse_(1 + 2 * graph.degree(v));
  }
  if (least < most) sort_entries(least, most);
  const uint64_t *entry = entries_.begin(), *end = entries_.end();
  while (entry != end && !trace.stopped()) {
    const uint32_t tag = key_in(*entry);
    trace.note(tag);
    split_by_counts(partition, trace, [&](auto&& visit) {
      for (; entry != end && key_in(*entry) == tag; ++entry) visit(vertex_in(*entry));
    });
  }
}

void Refiner::sort_entries(uint32_t least, uint32_t most) {
  if (!suits_counting_sort(entries_.size(), most - least) || entries_.size() >> 31) {
    return std::sort(entries_.begin(), entries_.end());
  }
  buckets_.assign(size_t{most - least} + 2);
  for (const uint64_t entry : entries_) ++buckets_[key_in(entry) - least + 1];
  std::partial_sum(buckets_.begin(), buckets_.end(), buckets_.begin());
  keyed_.resize(entries_.size());
  for (const uint64_t entry : entries_) keyed_[buckets_[key_in(entry) - least]++] = entry;
  std::swap(keyed_, entries_);
}

template <class ForEachHead>
void Refiner::split_by_counts(Partition& partition, Trace& trace, ForEachHead&& for_each_head) {
  int* const counts = counts_.data();
  Vertex* const first = touched_.data();
  Vertex* last = first;
  for_each_head([&](Vertex head) {
    *last = head;
    last += counts[head]++ == 0;
  });
  const Span<Vertex> touched(first, last - first);
  split(partition, touched, trace, [counts](Vertex v) { return counts[v]; });
  for (const Vertex v : touched) counts[v] = 0;
}

// Splits each cell into its untouched members and then its touched ones by increasing key.
template <class Key>
void Refiner::split(Partition& partition, Span<Vertex> touched, Trace& trace, Key&& key) {
  pulse_(4 + 2 * touched.size());
  uint32_t digest = touched.size();
  size_t loose = 0, hit = 0, splitting = 0;
  for (const Vertex v : touched) {
    const int cell = partition.cell_of(v);
    digest += mix(cell, key(v));
    loose_[loose] = v;
    loose += partition.size(cell) > 1;
  }
  trace.note(digest);
  if (trace.stopped()) return;

  for (size_t i = 0; i < loose; ++i) {
    const int cell = partition.cell_of(loose_[i]), value = key(loose_[i]);
    Hits& hits = hits_[cell];
    const bool first = hits.count++ == 0;
    hit_cells_[hit] = cell;
    hit += first;
    hits.least = std::min(first ? value : hits.least, value);
    hits.most = std::max(first ? value : hits.most, value);
  }
  for (size_t i = 0; i < hit; ++i) {
    const int cell = hit_cells_[i];
    Hits& hits = hits_[cell];
    const int untouched = partition.size(cell) - hits.count;
    const bool splits = (untouched > 0) | (hits.least < hits.most);
    hits.next_place = partition.start(cell) + untouched;
    hits.count = splits ? hits.count : 0;
    hit_cells_[splitting] = cell;
    splitting += splits;
  }
  trace.note(splitting);
  if (splitting == 0) return;

  for (size_t i = 0; i < loose; ++i) {
    Hits& hits = hits_[partition.cell_of(loose_[i])];
    if (hits.count) partition.move(loose_[i], hits.next_place++);
  }
  std::sort(hit_cells_.begin(), hit_cells_.begin() + splitting);
  for (size_t i = 0; i < splitting; ++i) {
    const int cell = hit_cells_[i];
    trace.note(cell);
    sort_touched(partition, cell, key);
    cut_parts(partition, cell, trace);
    hits_[cell].count = 0;
  }
  pulse_(loose + 8 * splitting);
}

// Sorts the touched members, which stand at the cell's end, and lists the sizes of all parts.
template <class Key>
void Refiner::sort_touched(Partition& partition, int cell, Key&& key) {
  const Hits hits = hits_[cell];
  const int untouched = partition.size(cell) - hits.count;
  int place = partition.start(cell) + untouched;
  parts_.clear();
  if (untouched > 0) parts_.push_back(untouched);
  if (hits.least == hits.most) return parts_.push_back(hits.count);

  keyed_.resize(hits.count);
  for (int i = 0; i < hits.count; ++i) {
    const Vertex v = partition.order()[place + i];
    keyed_[i] = pack(key(v) - hits.least, v);
  }
  if (suits_counting_sort(hits.count, hits.most - hits.least)) {
    buckets_.assign(hits.most - hits.least + 1);
    for (const uint64_t item : keyed_) ++buckets_[key_in(item)];
    for (int& bucket : buckets_) {
      if (bucket) parts_.push_back(bucket);
      place += std::exchange(bucket, place);
    }
    for (const uint64_t item : keyed_) partition.place(vertex_in(item), buckets_[key_in(item)]++);
  } else {
    std::sort(keyed_.begin(), keyed_.end());
    for (int i = 0; i < hits.count; ++i) {
      if (i == 0 || key_in(keyed_[i]) != key_in(keyed_[i - 1])) parts_.push_back(0);
      ++parts_.back();
      partition.place(vertex_in(keyed_[i]), place + i);
    }
  }
}

void Refiner::cut_parts(Partition& partition, int cell, Trace& trace) {
  for (const int size : parts_) trace.note(size);
  const int* largest = std::max_element(parts_.begin(), parts_.end());
  for (const int* part = parts_.begin(); part != largest; ++part) {
    enqueue(partition.cut(cell, *part, true), *part);
  }
  for (const int* part = parts_.end() - 1; part != largest; --part) {
    enqueue(partition.cut(cell, *part, false), *part);
  }
}

}  // namespace relbdd::symmetry
