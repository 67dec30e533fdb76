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

}  // namespace

Buffer<uint64_t> tally_cliques(Budget& budget, const Adjacency& graph, int size, Share share) {
  const Ordered ordered(budget, graph);
  Buffer<uint64_t> total(budget, (ordered.most + 1) * (size + 1));
  Turns turns(budget, graph.size(), graph.heads.size());
  std::mutex mutex;
  in_parallel(budget, turns.threads(), [&](size_t) {
    Leaves leaves{Buffer<uint64_t>(budget, total.size()), size_t(size) + 1};
    Pivoter pivoter(budget, ordered.later, size, leaves);
    turns.take_all([&](Vertex v) {
      if (share.has(v)) pivoter.walk_from(v);
    });
    const std::lock_guard lock(mutex);
    for (size_t i = 0; i < total.size(); ++i) total[i] += leaves.tally[i];
  });
  return total;
}

}  // namespace relbdd
