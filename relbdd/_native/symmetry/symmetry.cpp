// The entry points, which set up a workspace and put the searches together.
#include "symmetry/symmetry.hpp"

#include "symmetry/group_search.hpp"

namespace relbdd::symmetry {
namespace {

Partition equitable_partition(Workspace& space, const ColouredGraph& graph) {
  Partition partition(space.budget, graph.edges);
  space.refiner.start(partition, graph.colours, Trace::ignored());
  return partition;
}

bool has_tags(const Adjacency& graph) {
  return std::any_of(graph.tags.begin(), graph.tags.end(), [](int tag) { return tag != 0; });
}

// Traces must not depend on whether tags that are all 0 are written out.
ColouredGraph without_idle_tags(ColouredGraph graph) {
  if (!has_tags(graph.edges)) graph.edges.tags = {};
  return graph;
}

std::optional<Buffer<Vertex>> mapping_between(Workspace& space, Partition& left, Partition& right) {
  MappingSearch search(space, left, right);
  Rival rival(space, left, right, left.cells(), kAnyVertex);
  Outcome rivals_outcome = Outcome::kGaveUp;
  search.on_dead_end = [&] {
    rival.note_dead_end(search.take_dead_work());
    while (rivals_outcome == Outcome::kGaveUp && rival.has_turn()) {
      rivals_outcome = rival.advance(kAnyVertex);
    }
    return rivals_outcome;
  };
  Outcome outcome = search.on_dead_end();
  if (outcome == Outcome::kGaveUp) outcome = search.find_isomorphism();
  if (outcome != Outcome::kFound) return std::nullopt;
  return std::move(rivals_outcome == Outcome::kFound ? rival.images() : search.images());
}

}  // namespace

Group automorphism_group(Budget& budget, const ColouredGraph& graph, uint64_t most_work,
                         Probe* probe) {
  const Vertex size = graph.edges.size();
  Workspace space(budget, size, most_work);
  if (probe) space.probe = *probe;
  Partition partition = equitable_partition(space, without_idle_tags(graph));
  GroupSearch search(space, partition, {});
  Group group{{}, Buffer<Vertex>(budget, size, -1), Buffer<Vertex>(budget), false};
  while (search.climb()) group.factors.push_back(search.orbit_size(search.vertex()));
  group.complete = search.complete();
  if (probe) *probe = space.probe;

  for (Vertex v = 0; v < size; ++v) {
    Vertex& least = group.orbits[search.representative(v)];
    if (least < 0) least = v;
    group.orbits[v] = least;
  }
  for (const int generator : search.generators()) {
    const Span<Generators::Move> moves = space.generators[generator];
    group.generators.push_back(moves.size());
    for (const auto& move : moves) group.generators.push_back(move.from);
    for (const auto& move : moves) group.generators.push_back(move.to);
    space.pulse(moves.size());
  }
  return group;
}

Buffer<Vertex> stabiliser_orbits(Budget& budget, const ColouredGraph& graph, Span<Vertex> base) {
  Workspace space(budget, graph.edges.size());
  Partition partition = equitable_partition(space, without_idle_tags(graph));
  GroupSearch search(space, partition, base);
  Buffer<Vertex> orbits(budget);
  while (search.climb()) {
    const Vertex v = search.vertex();
    const int size = search.orbit_size(v);
    if (size == 1) continue;
    orbits.push_back(v);
    orbits.push_back(size);
    for (const Vertex w : search.cell()) {
      if (search.representative(w) == search.representative(v)) orbits.push_back(w);
    }
    std::sort(orbits.end() - size, orbits.end());
    space.pulse(8 * search.cell().size());
  }
  return orbits;
}

std::optional<Buffer<Vertex>> isomorphism(Workspace& space, const ColouredGraph& first,
                                          const ColouredGraph& second) {
  Budget& budget = space.budget;
  const Vertex size = first.edges.size();
  if (size != second.edges.size() || first.edges.heads.size() != second.edges.heads.size()) {
    return std::nullopt;
  }
  Partition left(budget, without_idle_tags(first).edges);
  Partition right(budget, without_idle_tags(second).edges);
  if (left.graph().tags.empty() != right.graph().tags.empty()) return std::nullopt;
  Trace::Log log(budget);
  space.refiner.start(left, first.colours, Trace::recording(log));
  if (!space.refiner.start(right, second.colours, Trace::expecting(log, 0, log.size()))) {
    return std::nullopt;
  }
  for (Vertex i = 0; i < size; ++i) {
    if (first.colours[left.order()[i]] != second.colours[right.order()[i]]) return std::nullopt;
  }
  return mapping_between(space, left, right);
}

std::optional<Buffer<Vertex>> isomorphism(Budget& budget, const ColouredGraph& first,
                                          const ColouredGraph& second, Probe* probe) {
  Workspace space(budget, first.edges.size());
  if (probe) space.probe = *probe;
  auto mapping = isomorphism(space, first, second);
  if (probe) *probe = space.probe;
  return mapping;
}

Buffer<int32_t> equitable_colours(Budget& budget, const ColouredGraph& graph) {
  Workspace space(budget, graph.edges.size());
  const Partition partition = equitable_partition(space, without_idle_tags(graph));
  Buffer<int32_t> colours(budget, partition.size());
  int colour = -1, cell = -1;
  for (const Vertex v : partition.order()) {
    colour += std::exchange(cell, partition.cell_of(v)) != partition.cell_of(v);
    colours[v] = colour;
  }
  return colours;
}

}  // namespace relbdd::symmetry
