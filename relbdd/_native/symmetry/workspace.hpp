// What the searches of one call share, and when a search has to stop.
#pragma once

#include "symmetry/generators.hpp"
#include "symmetry/probe.hpp"
#include "symmetry/refiner.hpp"

namespace relbdd::symmetry {

inline constexpr uint64_t kUnlimited = uint64_t{1} << 62;
inline constexpr Vertex kAnyVertex = -1;

enum class Outcome { kFound, kNone, kGaveUp };

// About what it costs to begin a search.
inline uint64_t setup_cost(const Adjacency& graph) {
  return 2000 + 16 * uint64_t(graph.size()) + 2 * graph.heads.size();
}

struct Workspace {
  Workspace(Budget& budget, Vertex size, uint64_t most_work = kUnlimited)
      : budget(budget),
        pulse(budget),
        refiner(budget, pulse, size),
        generators(budget, pulse, size),
        most_work(most_work) {}
  Workspace(const Workspace&) = delete;

  uint64_t work() const { return pulse.work(); }
  uint64_t new_node() { return ++nodes; }

  Budget& budget;
  Pulse pulse;
  Refiner refiner;
  Generators generators;  // Of the graph that is mapped onto.
  uint64_t most_work;
  uint64_t last_find = 0;  // The work done when the latest generator was found.
  uint64_t nodes = 0;
  Probe probe;
};

// Lets a search go on while it finds a generator every so many units of work.
struct Patience {
  uint64_t since = 0, work = kUnlimited;

  bool over(const Workspace& space) const {
    return space.work() > std::min(space.most_work, std::max(since, space.last_find) + work);
  }
};

}  // namespace relbdd::symmetry
