// An order of the target in which few vertices ahead have a neighbour behind: a small frontier.
#pragma once

#include "core/model.hpp"

namespace relbdd::sweep {

// By what a vertex of the frontier multiplies the states, with one neighbour behind or with more.
struct Growth {
  double by_one, by_more;
};

struct Order {
  Buffer<Vertex> vertices;  // Those that are in some domain.
  int width = 0;            // Of the largest frontier.
  double states = 0;        // An estimate, summed over the steps.
};

// Gives up early, with a width above `widest`, if the target is not that narrow.
// After its first passes it takes at most about `effort` to improve on them.
Order narrow_order(Budget& budget, const Model& model, Growth growth, int widest, double effort);

}  // namespace relbdd::sweep
