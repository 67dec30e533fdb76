// A short search in each of many graphs, which lie side by side in one model.
#pragma once

#include "core/parallel.hpp"
#include "cp/glance.hpp"

namespace relbdd {

// The least that a member costs, which decides how many threads are worth starting.
constexpr size_t kWorkPerMember = 16;

// `so_far` with each member's solutions added, or at most 1 if `only_one`. A member gets -1, and
// keeps it, if it is too large or `steps` are too few.
inline Buffer<int64_t> with_glances(Budget& budget, const Model& model, Span<int64_t> offsets,
                                    Span<int64_t> members, Span<int64_t> so_far, bool only_one,
                                    int64_t steps) {
  Buffer<int64_t> totals(budget);
  totals.append(so_far.data(), so_far.size());
  const Glance prepared(model);
  Turns turns(budget, totals.size(), kWorkPerMember * totals.size());
  in_parallel(budget, turns.threads(), [&](size_t) {
    Glance glance = prepared;
    Pulse pulse(budget);
    turns.take_all([&](size_t i) {
      int64_t& total = totals[i];
      if (total < 0 || (only_one && total)) return;
      const Vertex first = offsets[members[i]], last = offsets[members[i] + 1];
      const int64_t found = last - first > Glance::kMostTargetSize
                                ? -1
                                : glance.count(first, last, only_one ? 1 : INT64_MAX, steps);
      total = found < 0 ? -1 : total + found;
      pulse(steps / 8);
    });
  });
  return totals;
}

}  // namespace relbdd
