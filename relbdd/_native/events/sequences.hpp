// Counts the ways to take one event from each of several lists, so that the times rise strictly and
// the last is within the window of the first. It slides a window over the lists and keeps the
// number of partial sequences inside it.
#pragma once

#include <vector>

#include "core/natural.hpp"
#include "events/window.hpp"

namespace relbdd {

// `Number` must hold the product of the lengths of the lists.
template <class Number>
class SlidingWindow {
 public:
  explicit SlidingWindow(size_t lists)
      : later_(lists - 1), entering_(later_), leaving_(later_), inside_(lists * lists) {}

  // The window starts just after an event of the first list, and holds events of the later lists.
  // Consecutive events of one list are handled at once, so one long list among short ones costs
  // only a few binary searches. `visit(firsts, each)` is told how many sequences start at each of
  // some consecutive events of the first list.
  template <class Visit>
  void slide(const EventList* lists, const Window& window, Pulse& pulse, Visit&& visit) {
    for (size_t from = 0; from <= later_; ++from) {
      for (size_t to = from; to <= later_; ++to) inside(from, to) = Word{from == to};
    }
    std::copy_n(lists + 1, later_, entering_.begin());
    std::copy_n(lists + 1, later_, leaving_.begin());
    for (const Instant* first = lists[0].first; first < lists[0].last;) {
      const Instant enters =
          pass(entering_, window.latest[*first], pulse, [&](size_t list, Word n) {
            for (size_t from = 0; from <= list; ++from)
              inside(from, list + 1) += inside(from, list) * n;
          });
      const Instant leaves = pass(leaving_, *first, pulse, [&](size_t list, Word n) {
        for (size_t to = list + 1; to <= later_; ++to) inside(list, to) -= inside(list + 1, to) * n;
      });
      // Until one of those two events is reached, the window holds the same events.
      const Instant* next = gallop(first + 1, lists[0].last, [&](Instant start) {
        return start < leaves && window.latest[start] < enters;
      });
      visit(EventList{first, next}, inside(0, later_));
      first = next;
    }
  }

  Number count(const EventList* lists, const Window& window, Pulse& pulse) {
    Number total = 0;
    slide(lists, window, pulse,
          [&](EventList firsts, const Number& each) { total += each * Word{firsts.size()}; });
    return total;
  }

 private:
  // How many sequences in the window have an event from each later list in [from, to).
  Number& inside(size_t from, size_t to) { return inside_[from * (later_ + 1) + to]; }

  // Takes the events up to `bound` off the lists in order of time, and returns the next instant.
  // At one instant the later list goes first, so simultaneous events never form a sequence.
  template <class Take>
  Instant pass(std::vector<EventList>& lists, Instant bound, Pulse& pulse, Take&& take) {
    while (true) {
      pulse(2 * later_ + 1);
      Instant least = INT32_MAX, second = INT32_MAX;
      size_t chosen = 0;
      for (size_t list = 0; list < later_; ++list) {
        const Instant next = lists[list].empty() ? INT32_MAX : *lists[list].first;
        second = std::min(second, std::max(least, next));
        chosen = next <= least ? list : chosen;
        least = std::min(least, next);
      }
      if (least > bound) return least;
      const Instant high = std::max(least, std::min(bound, second - 1));
      EventList& list = lists[chosen];
      const Instant* end = gallop(list.first + 1, list.last, [&](Instant t) { return t <= high; });
      take(chosen, end - list.first);
      list.first = end;
    }
  }

  size_t later_;
  std::vector<EventList> entering_, leaving_;
  std::vector<Number> inside_;
};

// Counts in the smallest type of number that cannot overflow.
class SequenceCounter {
 public:
  SequenceCounter(size_t lists, const Window& window)
      : lists_(lists), window_(window), narrow_(lists), wide_(lists), unbounded_(lists) {}

  // No list may be empty, here or below.
  Natural count(const EventList* lists, Pulse& pulse) {
    const double most = combinations(lists);
    if (most < 0x1p63) return narrow_.count(lists, window_, pulse);
    if (most < 0x1p127) return Natural::of(wide_.count(lists, window_, pulse));
    return unbounded_.count(lists, window_, pulse);
  }

  // As `SlidingWindow::slide`. `visit` takes a Natural.
  template <class Visit>
  void slide(const EventList* lists, Pulse& pulse, Visit&& visit) {
    if (combinations(lists) < 0x1p63) return narrow_.slide(lists, window_, pulse, visit);
    unbounded_.slide(lists, window_, pulse, visit);
  }

 private:
  double combinations(const EventList* lists) const {
    double product = 1;
    for (size_t i = 0; i < lists_; ++i) product *= lists[i].size();
    return product;
  }

  size_t lists_;
  Window window_;
  SlidingWindow<Word> narrow_;
  SlidingWindow<__uint128_t> wide_;
  SlidingWindow<Natural> unbounded_;
};

}  // namespace relbdd
