// Lists the solutions of a temporal motif by backtracking over its edges.
#pragma once

#include <optional>

#include "conditions/evaluator.hpp"
#include "events/group_counts.hpp"
#include "events/motif.hpp"

namespace relbdd {

// It takes the motif's edges in the order in which they stand, and the first in time must stand
// first. So every later edge has its events between two instants that are already known.
class EventSearch {
 public:
  explicit EventSearch(Motif motif);

  // Goes on until it has about `most` more solutions, or has some and has worked for a while.
  // Each is a row: the images of the vertices, then the rows of the events. None means the end.
  Buffer<int32_t> list(Budget& budget, size_t most);

  // Counts the solutions by the images of `grouped`, on all threads. It gives up after `most_work`.
  // With a `stride` above 1 it starts only from that share of the events, as a trial.
  static std::optional<CountedGroups> count(Budget& budget, const Motif& motif,
                                            const std::vector<int>& grouped, size_t stride,
                                            uint64_t most_work);

 private:
  static constexpr size_t kBatch = 64;

  // The choice of an event for one edge.
  struct Step {
    bool binds_tail, binds_head;  // Whether no earlier step has given that end an image.
    size_t rivals;                // How many of `distinct_` have images before this step.
    // The earlier steps whose events come just before and just after this one in time, or -1.
    int before = -1, after = -1;
    std::vector<PredicateEvaluator> checks;  // The predicates whose last variables it binds.

    EventList untried;
    Instant high, chosen;
    // The next candidates, which have passed all tests. Those before `place` have been tried.
    size_t place, count;
    int32_t tails[kBatch], heads[kBatch], rows[kBatch];
    Instant instants[kBatch];
  };

  void restart(EventList firsts);
  void open(size_t depth);
  bool refill(size_t depth, Pulse& pulse);
  void check_predicates(size_t depth, Pulse& pulse);
  void assign(size_t depth, size_t candidate);

  // Calls `visit` with each batch of candidates of the last step. It returns true at the end of
  // the search, and false as soon as `should_pause` holds.
  template <class Visit, class Test>
  bool run(Pulse& pulse, Visit&& visit, Test&& should_pause);

  Motif motif_;
  std::vector<Step> steps_;
  std::vector<int> distinct_;      // The vertices that need different images, in order of binding.
  std::vector<int32_t> values_;    // The solution so far, as a row of `list`.
  std::vector<Operand> operands_;  // The same for the predicates. Only a check makes some vary.
  int depth_ = 0;
};

}  // namespace relbdd
