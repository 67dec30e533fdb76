// The chain of switches, on a hash table of the edges.
#include "motifs/shuffles.hpp"

#include "core/random.hpp"

namespace relbdd {
namespace {

constexpr size_t kWorkPerTry = 16;

// Numbered edges that can be looked up by their ends, and moved.
class MovableEdges {
 public:
  using Edge = uint32_t;
  static constexpr Edge kNoEdge = UINT32_MAX;

  MovableEdges(Budget& budget, Span<Vertex> ends, bool directed)
      : directed_(directed),
        // With two to four buckets an edge, most look-ups of a missing edge find theirs empty.
        shift_(__builtin_clzll(ends.size() | 1)),
        ends_(budget),
        firsts_(budget, size_t{1} << (64 - shift_), kNoEdge),
        nexts_(budget, ends.size() / 2) {
    ends_.append(ends.data(), ends.size());
    Pulse pulse(budget);
    for (Edge edge = 0; edge < size(); ++edge) {
      link(edge);
      pulse(kWorkPerTry);
    }
  }

  size_t size() const { return nexts_.size(); }
  Vertex end(Edge edge, int side) const { return ends_[2 * size_t{edge} + side]; }
  Buffer<Vertex> release() { return std::move(ends_); }

  Edge find(Vertex tail, Vertex head) const {
    const uint64_t wanted = key(tail, head);
    Edge edge = firsts_[bucket(wanted)];
    while (edge != kNoEdge && key(edge) != wanted) edge = nexts_[edge];
    return edge;
  }

  bool may_join(Vertex tail, Vertex head) const {
    return tail != head && find(tail, head) == kNoEdge;
  }

  void move(Edge edge, Vertex tail, Vertex head) {
    Edge* to_it = &firsts_[bucket(key(edge))];
    while (*to_it != edge) to_it = &nexts_[*to_it];
    *to_it = nexts_[edge];
    ends_[2 * size_t{edge}] = tail;
    ends_[2 * size_t{edge} + 1] = head;
    link(edge);
  }

 private:
  uint64_t key(Vertex tail, Vertex head) const {
    const Vertex first = directed_ ? tail : std::min(tail, head);
    return uint64_t(first) << 32 | uint64_t(tail ^ head ^ first);
  }
  uint64_t key(Edge edge) const { return key(end(edge, 0), end(edge, 1)); }

  // Fibonacci hashing.
  size_t bucket(uint64_t key) const { return key * 0x9e3779b97f4a7c15 >> shift_; }

  void link(Edge edge) { nexts_[edge] = std::exchange(firsts_[bucket(key(edge))], edge); }

  bool directed_;
  int shift_;
  Buffer<Vertex> ends_;
  Buffer<Edge> firsts_, nexts_;  // The edges of a bucket are a linked list.
};

// Returns whether the graph has changed.
bool try_a_move(MovableEdges& edges, bool directed, Random& random) {
  const size_t one = random.place_among(edges.size());
  // An undirected edge is drawn together with a direction.
  const size_t drawn = random.place_among(edges.size() << !directed);
  const size_t other = drawn >> !directed;
  const int side = !directed && drawn & 1;
  const Vertex a = edges.end(one, 0), b = edges.end(one, 1);
  const Vertex c = edges.end(other, side), d = edges.end(other, !side);
  if (directed && b == c) {
    const MovableEdges::Edge third = edges.find(d, a);
    if (third == MovableEdges::kNoEdge) return false;
    if (!edges.may_join(b, a) || !edges.may_join(d, b) || !edges.may_join(a, d)) return false;
    edges.move(one, b, a);
    edges.move(other, d, b);
    edges.move(third, a, d);
    return true;
  }
  if (!edges.may_join(a, d) || !edges.may_join(c, b)) return false;
  edges.move(one, a, d);
  edges.move(other, c, b);
  return true;
}

}  // namespace

Shuffled shuffled(Budget& budget, Span<Vertex> ends, bool directed, uint64_t tries, uint64_t seed) {
  MovableEdges edges(budget, ends, directed);
  Random random(seed);
  Pulse pulse(budget);
  uint64_t moves = 0;
  for (uint64_t done = 0; done < tries && edges.size() > 0; ++done) {
    moves += try_a_move(edges, directed, random);
    pulse(kWorkPerTry);
  }
  return {edges.release(), moves};
}

}  // namespace relbdd
