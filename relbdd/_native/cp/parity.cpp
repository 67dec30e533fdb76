// An odd cycle has no image in a bipartite target, which no local filter can see.
#include "cp/filters.hpp"

namespace relbdd {

bool is_bipartite(Budget& budget, const Adjacency& graph, Pulse& pulse) {
  Buffer<int8_t> side(budget, graph.size());
  Buffer<Vertex> queue(budget);
  for (Vertex start = 0; start < graph.size(); ++start) {
    if (side[start]) continue;
    side[start] = 1;
    queue.assign(1, start);
    for (size_t next = 0; next < queue.size(); ++next) {
      const Vertex v = queue[next];
      for (const Vertex w : graph[v]) {
        if (side[w] == side[v]) return false;
        if (!std::exchange(side[w], -side[v])) queue.push_back(w);
      }
      pulse(1 + graph.degree(v));
    }
  }
  return true;
}

namespace {

class ParityFilter final : public Propagator {
 public:
  ParityFilter(Budget& budget, const Model& model) : budget_(budget), model_(model) {}

  bool propagate(Domains& domains) override {
    return std::exchange(done_, true) || is_bipartite(budget_, model_.pattern, domains.pulse) ||
           !is_bipartite(budget_, model_.target, domains.pulse);
  }

 private:
  Budget& budget_;
  const Model& model_;
  bool done_ = false;
};

}  // namespace

std::unique_ptr<Propagator> parity_filter(Budget& budget, const Model& model) {
  return std::make_unique<ParityFilter>(budget, model);
}

}  // namespace relbdd
