// The backtracking search over the edges of a temporal motif.
#include "events/event_search.hpp"

#include <map>

#include "core/parallel.hpp"

namespace relbdd {
namespace {

// Finding a list and the start of a window in it costs about as much as this many candidates.
constexpr size_t kWorkToOpenList = 8;
// About ten milliseconds. After this much work, a listing hands over the solutions that it has.
constexpr uint64_t kWorkBeforeHandingOver = 1 << 21;
// A thread, or a trial, takes this many consecutive first events at a time.
constexpr size_t kFirstEventsAtOnce = 16;

EventList first_events(const Motif& motif) {
  EventList events = motif.edges[0].lists.all();
  events.drop_after(motif.last_start);
  return events;
}

}  // namespace

EventSearch::EventSearch(Motif motif) : motif_(std::move(motif)), steps_(motif_.edges.size()) {
  std::vector<bool> is_bound(motif_.size);
  std::vector<size_t> bound_at(motif_.size + steps_.size());  // The step of each variable.
  std::map<int, int> step_at;                                 // By the position in time.
  for (size_t depth = 0; depth < steps_.size(); ++depth) {
    const MotifEdge& edge = motif_.edges[depth];
    Step& step = steps_[depth];
    step.binds_tail = !is_bound[edge.tail];
    step.binds_head = !is_bound[edge.head];
    step.rivals = distinct_.size();
    for (const int end : {edge.tail, edge.head}) {
      if (!is_bound[end] && motif_.is_distinct[end]) distinct_.push_back(end);
      if (!is_bound[end]) bound_at[end] = depth;
      is_bound[end] = true;
    }
    if (edge.position == kNoPosition) continue;
    bound_at[motif_.size + edge.position] = depth;
    const auto own = step_at.emplace(edge.position, depth).first;
    if (own != step_at.begin()) step.before = std::prev(own)->second;
    if (std::next(own) != step_at.end()) step.after = std::next(own)->second;
  }
  values_.resize(motif_.size + step_at.size());
  for (const int32_t& value : values_) operands_.push_back({&value, false});
  for (const Predicate& predicate : *motif_.predicates) {
    size_t last = 0;
    for (const int variable : predicate.scope) last = std::max(last, bound_at[variable]);
    steps_[last].checks.emplace_back(predicate);
  }
  restart(first_events(motif_));
}

void EventSearch::restart(EventList firsts) {
  depth_ = 0;
  open(0);
  steps_[0].untried = firsts;
}

inline void EventSearch::open(size_t depth) {
  const MotifEdge& edge = motif_.edges[depth];
  Step& step = steps_[depth];
  step.place = step.count = 0;
  step.high = INT32_MAX;
  step.untried = edge.lists.between(step.binds_tail ? kAnyVertex : values_[edge.tail],
                                    step.binds_head ? kAnyVertex : values_[edge.head]);
  if (step.before < 0) return;
  step.untried.drop_before(steps_[step.before].chosen + 1);
  step.high =
      step.after < 0 ? motif_.window.latest[steps_[0].chosen] : steps_[step.after].chosen - 1;
}

// Returns false if the step has no events left. Otherwise the new batch may still be empty.
inline bool EventSearch::refill(size_t depth, Pulse& pulse) {
  Step& step = steps_[depth];
  const Instant* entry = step.untried.first;
  if (step.untried.empty() || *entry > step.high) return false;
  const MotifEdge& edge = motif_.edges[depth];
  const bool tail_differs = step.binds_tail && motif_.is_distinct[edge.tail];
  const bool head_differs = step.binds_head && motif_.is_distinct[edge.head];
  const bool is_loop = edge.tail == edge.head;
  const Instant* const last = entry + std::min(kBatch, step.untried.size());
  size_t count = 0;
  for (; entry < last && *entry <= step.high; ++entry) {
    const Arc arc = edge.lists.arc(entry);
    bool fits =
        is_loop ? arc.tail == arc.head : !(tail_differs && head_differs && arc.tail == arc.head);
    for (size_t i = 0; i < step.rivals; ++i) {
      const Vertex taken = values_[distinct_[i]];
      fits &= !(tail_differs & (arc.tail == taken)) & !(head_differs & (arc.head == taken));
    }
    step.tails[count] = arc.tail;
    step.heads[count] = arc.head;
    step.rows[count] = arc.row;
    step.instants[count] = *entry;
    count += fits;
  }
  pulse(entry - step.untried.first);
  step.untried.first = entry;
  step.place = 0;
  step.count = count;
  if (!step.checks.empty()) check_predicates(depth, pulse);
  return true;
}

// Keeps those candidates of the step that satisfy its predicates.
void EventSearch::check_predicates(size_t depth, Pulse& pulse) {
  const MotifEdge& edge = motif_.edges[depth];
  Step& step = steps_[depth];
  const auto let_vary = [&](bool varies) {
    const auto set = [&](size_t variable, const int32_t* batch) {
      operands_[variable] = {varies ? batch : &values_[variable], varies};
    };
    if (step.binds_tail) set(edge.tail, step.tails);
    if (step.binds_head) set(edge.head, step.heads);
    if (edge.position != kNoPosition) set(motif_.size + edge.position, step.rows);
  };
  let_vary(true);
  for (PredicateEvaluator& check : step.checks) {
    uint8_t verdicts[kBatch];
    check.evaluate(operands_.data(), step.count, verdicts);
    pulse(check.take_work());
    size_t kept = 0;
    for (size_t i = 0; i < step.count; kept += verdicts[i++]) {
      step.tails[kept] = step.tails[i];
      step.heads[kept] = step.heads[i];
      step.rows[kept] = step.rows[i];
      step.instants[kept] = step.instants[i];
    }
    step.count = kept;
  }
  let_vary(false);
}

inline void EventSearch::assign(size_t depth, size_t candidate) {
  const MotifEdge& edge = motif_.edges[depth];
  Step& step = steps_[depth];
  values_[edge.tail] = step.tails[candidate];
  values_[edge.head] = step.heads[candidate];
  if (edge.position != kNoPosition) values_[motif_.size + edge.position] = step.rows[candidate];
  step.chosen = step.instants[candidate];
}

template <class Visit, class Test>
bool EventSearch::run(Pulse& pulse, Visit&& visit, Test&& should_pause) {
  const int last = steps_.size() - 1;
  while (depth_ >= 0) {
    Step& step = steps_[depth_];
    if (step.place < step.count) {
      assign(depth_, step.place++);
      open(++depth_);
      pulse(kWorkToOpenList);
    } else if (should_pause()) {
      return false;
    } else if (!refill(depth_, pulse)) {
      --depth_;
    } else if (depth_ == last) {
      visit(std::exchange(step.count, 0));
    }
  }
  return true;
}

Buffer<int32_t> EventSearch::list(Budget& budget, size_t most) {
  Pulse pulse(budget);
  Buffer<int32_t> rows(budget);
  const auto append = [&](size_t count) {
    pulse(count * values_.size());
    for (size_t candidate = 0; candidate < count; ++candidate) {
      assign(depth_, candidate);
      rows.append(values_.data(), values_.size());
    }
  };
  const EventList all = first_events(motif_);
  run(pulse, append, [&] {
    if (depth_ == 0) budget.report_part(1 - steps_[0].untried.size() / (all.size() + 1.0));
    return rows.size() >= most * values_.size() ||
           (!rows.empty() && pulse.work() > kWorkBeforeHandingOver);
  });
  return rows;
}

std::optional<CountedGroups> EventSearch::count(Budget& budget, const Motif& motif,
                                                const std::vector<int>& grouped, size_t stride,
                                                uint64_t most_work) {
  const EventList all = first_events(motif);
  const size_t spacing = kFirstEventsAtOnce * stride;
  Turns turns(budget, (all.size() + spacing - 1) / spacing, all.size() / stride);
  std::vector<GroupCounts> parts;
  for (size_t part = 0; part < turns.threads(); ++part) parts.emplace_back(budget, grouped);
  // The total work decides whether it gives up, so the outcome does not depend on the threads.
  std::atomic<uint64_t> work{0};
  in_parallel(budget, parts.size(), [&](size_t part) {
    EventSearch search(motif);
    Pulse pulse(budget);
    uint64_t ungrouped = 0;
    const auto add = [&](size_t count) {
      if (grouped.empty()) return void(ungrouped += count);
      pulse(count * kWorkToOpenList);
      for (size_t candidate = 0; candidate < count; ++candidate) {
        search.assign(search.depth_, candidate);
        parts[part].add(search.values_.data(), 1);
      }
    };
    turns.take_all([&](size_t turn) {
      const Instant* first = all.first + turn * spacing;
      if (pulse.work() > most_work) return;
      search.restart({first, first + std::min<size_t>(kFirstEventsAtOnce, all.last - first)});
      search.run(pulse, add, [&] { return pulse.work() > most_work; });
    });
    if (grouped.empty()) parts[part].add(nullptr, ungrouped);
    work += pulse.work();
  });
  if (work > most_work) return std::nullopt;
  return GroupCounts::joined(budget, parts);
}

}  // namespace relbdd
