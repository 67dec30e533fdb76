// Counts and draws the solutions of a temporal motif without listing them: for each placement of
// its vertices, a sliding window counts the sequences of events.
#pragma once

#include "events/group_counts.hpp"
#include "events/placements.hpp"

namespace relbdd {

// The vertices of `grouped` must be among those that the plan places.
CountedGroups count_by_windows(Budget& budget, const PlacementPlan& plan,
                               const std::vector<int>& grouped);

// Draws solutions uniformly, as rows like those of `EventSearch::list`. `total` is their number.
Buffer<int32_t> draw_by_windows(Budget& budget, const PlacementPlan& plan, const Natural& total,
                                size_t draws, uint64_t seed);

}  // namespace relbdd
