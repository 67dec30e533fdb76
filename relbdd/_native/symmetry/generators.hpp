// The automorphisms found so far, each kept as the vertices that it moves.
#pragma once

#include "symmetry/partition.hpp"

namespace relbdd::symmetry {

class Generators {
 public:
  struct Move {
    Vertex from, to;
    int generator;
    int64_t previous;  // The move of `from` by an earlier generator, or -1.
  };

  Generators(Budget& budget, Pulse& pulse, Vertex size)
      : budget_(budget),
        pulse_(pulse),
        size_(size),
        moves_(budget),
        latest_(budget),
        generators_(budget) {}

  int size() const { return generators_.size(); }
  Span<Move> operator[](int i) const {
    return {moves_.data() + generators_[i].begin, generators_[i].count};
  }

  void add(Span<Vertex> moved, Span<Vertex> image) {
    if (latest_.empty()) latest_.assign(size_, -1);
    const size_t begin = moves_.size();
    for (const Vertex v : moved) {
      moves_.push_back({v, image[v], size(), latest_[v]});
      latest_[v] = moves_.size() - 1;
    }
    generators_.push_back({begin, moved.size(), 0, false});
  }

  bool add_unless_identity(Span<Vertex> image) {
    Buffer<Vertex> moved(budget_);
    for (Vertex v = 0; v < size_; ++v) {
      if (image[v] != v) moved.push_back(v);
    }
    if (!moved.empty()) add(moved, image);
    return !moved.empty();
  }

  // Visits the moves of `v` by the generators that keep every cell of the partition. `node` names
  // the partition's present state, so that each generator is tested once for it.
  template <class Visit>
  void for_each_move(Vertex v, const Partition& partition, uint64_t node, Visit&& visit) {
    if (latest_.empty()) return;
    for (int64_t i = latest_[v]; i >= 0; i = moves_[i].previous) {
      const Move& move = moves_[i];
      pulse_();
      if (keeps(move, partition) && keeps_cells(move.generator, partition, node)) visit(move);
    }
  }

 private:
  struct Generator {
    size_t begin, count;
    uint64_t tested_at;
    bool keeps_cells;
  };

  static bool keeps(const Move& move, const Partition& partition) {
    return partition.cell_of(move.from) == partition.cell_of(move.to);
  }

  bool keeps_cells(int i, const Partition& partition, uint64_t node) {
    Generator& generator = generators_[i];
    if (std::exchange(generator.tested_at, node) != node) {
      const Span<Move> moves = (*this)[i];
      const Move* stop = std::find_if_not(moves.begin(), moves.end(),
                                          [&](const Move& move) { return keeps(move, partition); });
      generator.keeps_cells = stop == moves.end();
      pulse_(stop - moves.begin());
    }
    return generator.keeps_cells;
  }

  Budget& budget_;
  Pulse& pulse_;
  Vertex size_;
  Buffer<Move> moves_;
  Buffer<int64_t> latest_;
  Buffer<Generator> generators_;
};

}  // namespace relbdd::symmetry
