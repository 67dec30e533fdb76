// Lets a test start the shallow search on a small graph, and see which of its shortcuts fired.
#pragma once

#include <cstdint>

namespace relbdd::symmetry {

struct Probe {
  bool shallow_first = false;  // Whether the shallow search goes first and has no limit.
  uint64_t answers = 0;        // Mappings that it found or ruled out.
  uint64_t census_refutations = 0, orbit_refutations = 0, walk_automorphisms = 0;
};

}  // namespace relbdd::symmetry
