// A temporal motif as the loops of this folder see it.
#pragma once

#include <memory>
#include <vector>

#include "conditions/predicate.hpp"
#include "events/window.hpp"

namespace relbdd {

struct MotifEdge {
  int tail, head;
  // Its place in the order of time. An isolated vertex is a loop at kNoPosition, whose arcs are a
  // loop at each vertex of its domain.
  int position;
  EventLists lists;  // The arcs that it may land on.
};

constexpr int kNoPosition = -1;

struct Motif {
  size_t size;  // How many vertices it has.
  std::vector<MotifEdge> edges;
  // The vertices that are marked here need different images.
  std::vector<bool> is_distinct;
  Window window;
  Instant last_start;  // Only the solutions whose first event is no later than this count.
  // Their variables are the vertices, and then the edges by position, whose values are rows.
  std::shared_ptr<const Predicates> predicates;
};

}  // namespace relbdd
