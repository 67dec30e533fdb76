// An ordered partition of a graph's vertices, whose splits can be undone.
#pragma once

#include <numeric>

#include "core/adjacency.hpp"

namespace relbdd::symmetry {

// Cells are numbered in the order of their creation, so the number of cells names a moment in the
// partition's history. The order of the members within a cell means nothing.
class Partition {
 public:
  Partition(Budget& budget, const Adjacency& graph)
      : graph_(graph), order_(budget), position_(budget), cell_of_(budget, size()), cells_(budget) {
    order_.resize(size());
    std::iota(order_.begin(), order_.end(), 0);
    position_.append(order_.data(), size());
    cells_.reserve(size());
    if (size() > 0) cells_.push_back({0, size(), 0});
  }

  Partition(Budget& budget, const Partition& other)
      : graph_(other.graph_), order_(budget), position_(budget), cell_of_(budget), cells_(budget) {
    order_.append(other.order_.data(), size());
    position_.append(other.position_.data(), size());
    cell_of_.append(other.cell_of_.data(), size());
    cells_.reserve(size());
    cells_.append(other.cells_.data(), other.cells());
  }

  const Adjacency& graph() const { return graph_; }
  Vertex size() const { return graph_.size(); }
  int cells() const { return cells_.size(); }
  bool discrete() const { return cells() == size(); }
  int cell_of(Vertex v) const { return cell_of_[v]; }
  int start(int cell) const { return cells_[cell].start; }
  int size(int cell) const { return cells_[cell].size; }
  int parent(int cell) const { return cells_[cell].parent; }
  int position(Vertex v) const { return position_[v]; }
  bool fixed(Vertex v) const { return size(cell_of(v)) == 1; }
  Span<Vertex> order() const { return order_; }
  Span<Vertex> operator[](int cell) const {
    return {order_.data() + start(cell), size_t(size(cell))};
  }

  // The first of the largest, which does not depend on how the vertices are numbered.
  int largest_cell() const {
    const auto smaller = [](const Cell& a, const Cell& b) { return a.size < b.size; };
    return std::max_element(cells_.begin(), cells_.end(), smaller) - cells_.begin();
  }

  // Exchanges `v` with the member of its cell that stands at `position`.
  void move(Vertex v, int position) {
    const Vertex other = order_[position];
    order_[position_[other] = position_[v]] = other;
    place(v, position);
  }

  // Overwrites a position. The caller must end up with a permutation of the cell.
  void place(Vertex v, int position) {
    order_[position] = v;
    position_[v] = position;
  }

  // Makes a new cell of the first or the last `count` members of `cell`.
  int cut(int cell, int count, bool from_front) {
    Cell& rest = cells_[cell];
    rest.size -= count;
    const int start = from_front ? rest.start : rest.start + rest.size, part = cells();
    if (from_front) rest.start += count;
    for (int i = start; i < start + count; ++i) cell_of_[order_[i]] = part;
    cells_.push_back({start, count, cell});
    return part;
  }

  // Goes back to when there were so many cells.
  void undo(int count) {
    for (; cells() > count; cells_.pop_back()) {
      const Cell part = cells_.back();
      for (int i = part.start; i < part.start + part.size; ++i) cell_of_[order_[i]] = part.parent;
      Cell& whole = cells_[part.parent];
      whole.start = std::min(whole.start, part.start);
      whole.size += part.size;
    }
  }

 private:
  struct Cell {
    int start, size, parent;
  };

  Adjacency graph_;
  Buffer<Vertex> order_;
  Buffer<int> position_, cell_of_;
  Buffer<Cell> cells_;
};

}  // namespace relbdd::symmetry
