// Tallies the leaves of the tree of pivots by their shape, and leaves the large numbers to Python.
#include "counting/cliques.hpp"

#include "counting/degeneracy.hpp"
#include "counting/pivoter.hpp"

namespace relbdd {
namespace {

struct Leaves {
  static constexpr bool kNeedsTriangles = false;

  void push(int, bool) {}
  void pop(int) {}
  void triangles(size_t count) { tally[0] += count; }
  void complete(const Open& open, int missing, int pivots) {
    ++tally[(pivots + open.count) * width + missing];
  }
  void last_two(const Open& open, int pivots) {
    tally[pivots * width + 2] += 1;
    tally[pivots * width + 1] += open.count;
    tally[pivots * width] += open.edges;
  }

  Buffer<uint64_t> tally;
  size_t width;
};

// With all sizes wanted, a leaf's column is the number of vertices that it holds.
struct LeavesOfAllSizes : Leaves {
  void complete(const Open& open, int missing, int pivots) {
    Leaves::complete(open, 1 - missing, pivots);
  }
};

template <class Visitor, bool kWantsAllSizes>
Buffer<uint64_t> tally_leaves(Budget& budget, const Ordered& ordered, int size, size_t rows,
                              size_t width, Share share) {
  Buffer<uint64_t> total(budget, rows * width);
  Turns turns(budget, ordered.later.size(), 2 * ordered.later.heads.size());
  std::mutex mutex;
  in_parallel(budget, turns.threads(), [&](size_t) {
    Visitor leaves{Leaves{Buffer<uint64_t>(budget, total.size()), width}};
    Pivoter<Visitor, kWantsAllSizes> pivoter(budget, ordered.later, size, leaves);
    turns.take_all([&](Vertex v) {
      if (share.has(v)) pivoter.walk_from(v);
    });
    const std::lock_guard lock(mutex);
    for (size_t i = 0; i < total.size(); ++i) total[i] += leaves.tally[i];
  });
  return total;
}

}  // namespace

Buffer<uint64_t> tally_cliques(Budget& budget, const Adjacency& graph, int size, Share share) {
  const Ordered ordered(budget, graph);
  return tally_leaves<Leaves, false>(budget, ordered, size, ordered.most + 1, size + 1, share);
}

std::pair<Buffer<uint64_t>, size_t> tally_all_cliques(Budget& budget, const Adjacency& graph) {
  const Ordered ordered(budget, graph);
  const size_t width = ordered.most + 2;
  return {tally_leaves<LeavesOfAllSizes, true>(budget, ordered, 1, width, width, {}), width};
}

}  // namespace relbdd
