// Grows the halves of a recursive bisection, with the vertices in buckets by their pull.
#include "bdd/bisection.hpp"

#include <numeric>
#include <vector>

namespace relbdd {
namespace {

class Grower {
 public:
  Grower(Budget& budget, const Adjacency& graph)
      : graph_(graph), pulse_(budget), pull_(budget, graph.size(), kOutside), grown_(budget) {}

  // Moves `count` well-knit vertices to the front of the part. The others keep their order.
  void grow(Vertex* part, size_t size, size_t count) {
    for (size_t i = 0; i < size; ++i) pull_[part[i]] = 0;
    grown_.clear();
    for (size_t seed = 0, top = 0; grown_.size() < count;) {
      while (top > 0 && waiting_[top].empty()) --top;
      const Vertex v = top ? waiting_[top].back() : part[seed++];
      if (top) waiting_[top].pop_back();
      if (pull_[v] == kOutside) continue;
      pull_[v] = kOutside;
      grown_.push_back(v);
      for (const Vertex w : graph_[v]) {
        if (pull_[w] == kOutside) continue;
        top = std::max<size_t>(top, ++pull_[w]);
        if (top >= waiting_.size()) waiting_.resize(top + 1);
        waiting_[pull_[w]].push_back(w);
      }
      pulse_(1 + 4 * graph_.degree(v));
    }
    for (size_t i = 0; i < size; ++i) {
      if (std::exchange(pull_[part[i]], kOutside) != kOutside) grown_.push_back(part[i]);
    }
    for (size_t pull = 0; pull < std::min(waiting_.size(), count + 1); ++pull)
      waiting_[pull].clear();
    std::copy(grown_.begin(), grown_.end(), part);
  }

 private:
  static constexpr int kOutside = -1;

  const Adjacency graph_;
  Pulse pulse_;
  Buffer<int> pull_;  // How many neighbours a vertex of the part has in what has grown.
  Buffer<Vertex> grown_;
  std::vector<std::vector<Vertex>> waiting_;  // By pull; an entry may be out of date.
};

}  // namespace

Buffer<Vertex> bisection_order(Budget& budget, const Adjacency& graph) {
  const size_t size = graph.size();
  Buffer<Vertex> order(budget, size);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](Vertex a, Vertex b) { return graph.degree(a) > graph.degree(b); });
  Grower grower(budget, graph);
  size_t width = 1;
  while (width < size) width *= 2;
  // A first half is already in the order in which it grew, so only second halves are grown again.
  for (size_t whole = width; width > 2; width /= 2) {
    for (size_t start = width < whole ? width : 0; start < size; start += 2 * width) {
      const size_t count = std::min(width, size - start);
      grower.grow(&order[start], count, std::min(count, width / 2));
    }
  }
  return order;
}

}  // namespace relbdd
