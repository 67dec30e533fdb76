// Numbers the sequences of events that follow one first event, so that one can be found by its
// rank.
#pragma once

#include <vector>

#include "core/natural.hpp"
#include "events/event_lists.hpp"

namespace relbdd {

class Continuations {
 public:
  explicit Continuations(size_t lists) : lists_(lists), from_(lists) {}

  // Counts the rising sequences through `lists` that lie after `start` and not after `end`.
  void reset(const EventList* lists, Instant start, Instant end, Pulse& pulse) {
    for (size_t j = lists_.size(); j-- > 0;) {
      EventList& list = lists_[j] = lists[j];
      list.drop_before(start + 1);
      list.drop_after(end);
      if (j + 1 == lists_.size()) continue;
      from_[j].resize(list.size() + 1);
      from_[j].back() = 0;
      const EventList& next = lists_[j + 1];
      for (size_t i = list.size(), later = next.size(); i-- > 0;) {
        pulse(4);
        while (later > 0 && next.first[later - 1] > list.first[i]) --later;
        (from_[j][i] = from_[j][i + 1]) += from(j + 1, later);
      }
    }
  }

  // Writes the entry that the sequence with this rank takes from each list.
  void find(Natural rank, const Instant** entries) const {
    for (size_t j = 0; j < lists_.size(); ++j) {
      // Ranks start at the end of a list, so the chosen event is always after the one before it.
      const Instant* first = lists_[j].first;
      const auto holds_rank = [&](const Instant& entry) { return rank < from(j, &entry - first); };
      const Instant* past = std::partition_point(first, lists_[j].last, holds_rank);
      rank -= from(j, past - first);
      entries[j] = past - 1;
    }
  }

 private:
  // How many sequences through list j and those after it start at entry i or later.
  Natural from(size_t j, size_t i) const {
    return j + 1 == lists_.size() ? Natural(lists_[j].size() - i) : from_[j][i];
  }

  std::vector<EventList> lists_;
  std::vector<std::vector<Natural>> from_;
};

}  // namespace relbdd
