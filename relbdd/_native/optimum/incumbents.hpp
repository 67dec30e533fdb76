// The cheapest solutions so far. They are held in flat arrays, so millions are freed at once.
#pragma once

#include <algorithm>
#include <cstring>
#include <vector>

#include "core/interner.hpp"
#include "core/model.hpp"

namespace relbdd {

template <class Cost>
class Incumbents {
 public:
  Incumbents(Budget& budget, size_t width, size_t wanted)
      : width_(width),
        wanted_(wanted),
        key_(1 + width * sizeof(Vertex) / sizeof(Word)),
        seen_(budget),
        heap_(budget),
        sorted_(budget) {
    seen_.reset(key_.size(), 0);
  }

  bool is_full() const { return heap_.size() == wanted_; }
  Cost dearest() const { return heap_[0].cost; }

  // A row that was added before is ignored.
  void add(Cost cost, const Vertex* row) {
    std::memcpy(key_.data(), row, width_ * sizeof(Vertex));
    const size_t known = seen_.size();
    const uint32_t id = seen_.intern(key_.data());
    if (id < known) return;
    heap_.push_back({cost, id});
    std::push_heap(heap_.begin(), heap_.end(), before());
    if (heap_.size() <= wanted_) return;
    std::pop_heap(heap_.begin(), heap_.end(), before());
    heap_.pop_back();
  }

  // Call this once the search is over. It sorts a copy, so a time limit loses nothing.
  void finish(Pulse& pulse) {
    sorted_.clear();
    sorted_.append(heap_.data(), heap_.size());
    for (auto end = sorted_.end(); end - sorted_.begin() > 1; --end) {
      std::pop_heap(sorted_.begin(), end, before());
      pulse(kWorkPerPop);
    }
    is_finished_ = true;
  }

  // Cheapest first. Before `finish` it gives only as many as it can sort without a poll.
  Buffer<Vertex> rows(Budget& budget) const {
    std::vector<Entry> few(is_finished_ ? 0 : std::min(heap_.size(), kMostUnfinished));
    std::partial_sort_copy(heap_.begin(), heap_.end(), few.begin(), few.end(), before());
    Buffer<Vertex> rows(budget);
    for (const Entry& entry : is_finished_ ? Span<Entry>(sorted_) : Span<Entry>(few))
      std::memcpy(rows.extend(width_), seen_.key(entry.id), width_ * sizeof(Vertex));
    return rows;
  }

 private:
  static constexpr size_t kMostUnfinished = 1 << 14, kWorkPerPop = 32;

  struct Entry {
    Cost cost;
    uint32_t id;
  };

  Vertex image(uint32_t id, size_t u) const {
    Vertex vertex;
    std::memcpy(&vertex, reinterpret_cast<const char*>(seen_.key(id)) + u * sizeof(Vertex),
                sizeof(Vertex));
    return vertex;
  }

  // By cost, and then by the rows in lexicographic order.
  auto before() const {
    return [this](const Entry& first, const Entry& second) {
      if (first.cost != second.cost) return first.cost < second.cost;
      size_t u = 0;
      while (u + 1 < width_ && image(first.id, u) == image(second.id, u)) ++u;
      return image(first.id, u) < image(second.id, u);
    };
  }

  size_t width_, wanted_;
  std::vector<Word> key_;
  Interner seen_;
  Buffer<Entry> heap_, sorted_;  // The heap has the dearest on top.
  bool is_finished_ = false;
};

}  // namespace relbdd
