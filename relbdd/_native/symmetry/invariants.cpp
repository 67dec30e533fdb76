// Digests of a partition, of common neighbours and of the search tree.
#include "symmetry/invariants.hpp"

#include "symmetry/group_search.hpp"

namespace relbdd::symmetry {
namespace {

// In operations on words: some milliseconds. Beyond that, a test for isomorphism is often cheaper.
constexpr double kMostCommonNeighbourWork = 1 << 23;

// Sums of plain products would collide whenever the sums of their factors do.
uint64_t summand(uint64_t digest, uint64_t value) {
  const uint64_t product = digest_with(digest_with(0, digest), value);
  return (product ^ product >> 29) * (product >> 32 | 1);
}

class TreeDigest {
 public:
  TreeDigest(Workspace& space, const ColouredGraph& graph, uint64_t notes)
      : space_(space),
        colours_(graph.colours),
        partition_(space.budget, graph.edges),
        notes_(notes) {
    space.refiner.start(partition_, colours_, Trace::ignored());
  }

  // Leaves the partition as it was. What `is_rigid` says of a node holds for all below it.
  std::optional<uint64_t> below(int depth, bool is_rigid) {
    if (partition_.discrete()) return quotient_digest(space_.pulse, partition_, colours_);
    Buffer<Child> children = census();
    if (is_over()) return std::nullopt;
    uint64_t digest = 0;
    for (const Child& child : children) digest = digest_with(digest, child.digest);
    if (depth == 1) return digest;

    keep_best_kind(children);
    if (children.size() > 1 && !is_rigid) is_rigid = !keep_one_per_orbit(children);
    // Unlike a sum, the least is the same however many children of an orbit are left.
    uint64_t least = ~uint64_t{0};
    const int cells = partition_.cells();
    for (const Child& child : children) {
      space_.refiner.individualise(partition_, child.vertex, Trace::ignored());
      const std::optional<uint64_t> found = below(depth - 1, is_rigid);
      partition_.undo(cells);
      if (!found) return std::nullopt;
      least = std::min(least, *found);
    }
    return digest_with(digest, least);
  }

 private:
  struct Child {
    uint64_t digest;
    int new_cells;
    Vertex vertex;

    auto kind() const { return std::pair(digest, new_cells); }
  };

  bool is_over() const { return space_.work() > space_.most_work; }

  // All vertices that are not fixed, by kind: the part where graphs differ may be any cell.
  Buffer<Child> census() {
    Buffer<Child> children(space_.budget);
    const int cells = partition_.cells();
    space_.pulse(partition_.size());
    for (Vertex v = 0; v < partition_.size() && !is_over(); ++v) {
      if (partition_.fixed(v)) continue;
      uint64_t digest = partition_.cell_of(v);
      space_.refiner.individualise(partition_, v,
                                   Trace::digesting(digest).overrunning(notes_, digest));
      children.push_back({digest, partition_.cells() - cells, v});
      partition_.undo(cells);
    }
    std::sort(children.begin(), children.end(),
              [](const Child& a, const Child& b) { return a.kind() < b.kind(); });
    return children;
  }

  // Keeps the kind that has the fewest children for each cell that it makes.
  static void keep_best_kind(Buffer<Child>& children) {
    size_t first = 0, count = 0;
    for (size_t begin = 0, end = 0; begin < children.size(); begin = end) {
      while (end < children.size() && children[end].kind() == children[begin].kind()) ++end;
      if (count == 0 ||
          (end - begin) * children[first].new_cells < count * children[begin].new_cells) {
        first = begin;
        count = end - begin;
      }
    }
    std::memmove(children.data(), children.data() + first, count * sizeof(Child));
    children.resize(count);
  }

  // Returns whether any automorphism was found.
  bool keep_one_per_orbit(Buffer<Child>& children) {
    // The generators of a workspace must keep the cells, which those of the nodes above do not.
    Workspace own(space_.budget, partition_.size(), space_.most_work - space_.work());
    Partition root(space_.budget, partition_);
    GroupSearch search(own, root, {});
    while (search.climb()) continue;
    space_.pulse(own.work());
    Buffer<char> is_taken(space_.budget, partition_.size());
    size_t kept = 0;
    for (const Child child : children) {
      children[kept] = child;
      kept += !std::exchange(is_taken[search.representative(child.vertex)], true);
    }
    space_.probe.orbit_refutations += children.size() - kept;
    children.resize(kept);
    return !search.generators().empty();
  }

  Workspace& space_;
  Span<int64_t> colours_;
  Partition partition_;
  uint64_t notes_;
};

}  // namespace

uint64_t quotient_digest(Pulse& pulse, const Partition& partition, Span<int64_t> colours) {
  uint64_t digest = 0;
  for (int cell = 0; cell < partition.cells(); ++cell) {
    // The partition is equitable, so any member speaks for its cell.
    const Vertex v = partition[cell][0];
    uint64_t row = summand(colours[v], partition.size(cell));
    partition.graph().for_each(
        v, [&](Vertex head, int tag) { row += summand(tag, partition.cell_of(head)); });
    digest = digest_with(digest, row);
    pulse(1 + partition.graph().degree(v));
  }
  return digest;
}

Buffer<uint32_t> component_sizes(Budget& budget, Pulse& pulse, const Adjacency& graph) {
  Buffer<uint32_t> sizes(budget, graph.size());
  Buffer<Vertex> reached(budget);
  for (Vertex first = 0; first < graph.size(); ++first) {
    if (sizes[first]) continue;
    sizes[first] = 1;
    reached.assign(1, first);
    for (size_t i = 0; i < reached.size(); ++i) {
      pulse(1 + graph.degree(reached[i]));
      for (const Vertex head : graph[reached[i]]) {
        if (!std::exchange(sizes[head], 1)) reached.push_back(head);
      }
    }
    for (const Vertex v : reached) sizes[v] = reached.size();
  }
  return sizes;
}

Buffer<uint32_t> common_neighbour_digests(Budget& budget, Pulse& pulse, const Adjacency& graph) {
  const Vertex size = graph.size();
  const size_t words = words_for(size);
  Buffer<uint32_t> digests(budget, size);
  uint64_t visits = uint64_t(size) * size;
  for (Vertex v = 0; v < size; ++v) visits += uint64_t(graph.degree(v)) * graph.degree(v);
  if (double(visits) * words / 2 > kMostCommonNeighbourWork) return digests;

  Buffer<Word> rows(budget, size * words), common(budget, words);
  const auto row = [&](Vertex v) { return rows.data() + v * words; };
  for (Vertex v = 0; v < size; ++v) {
    for (const Vertex head : graph[v]) insert(row(v), head);
  }
  for (Vertex u = 0; u < size; ++u) {
    for (Vertex v = 0; v < u; ++v) {
      for (size_t i = 0; i < words; ++i) common[i] = row(u)[i] & row(v)[i];
      uint64_t degrees = 0;  // Within the common neighbours.
      for_each(common.data(), words, [&](Vertex w) {
        const uint64_t degree = 1 + size_of_intersection(common.data(), row(w), words);
        degrees += degree * degree * degree + (uint64_t{1} << 40);  // The high bits count them.
      });
      const uint32_t digest = summand(has(row(u), v), degrees) >> 32;
      digests[u] += digest;
      digests[v] += digest;
    }
    pulse(visits / size * words / 2);
  }
  return digests;
}

std::optional<uint64_t> tree_digest(Workspace& space, const ColouredGraph& graph, int depth,
                                    uint64_t notes) {
  return TreeDigest(space, graph, notes).below(depth, false);
}

}  // namespace relbdd::symmetry
