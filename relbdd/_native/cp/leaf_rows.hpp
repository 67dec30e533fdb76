// Lists the mappings that differ only in their last few vertices, whose neighbours all have images.
// Such a vertex is called a leaf here. No choice for one leaf changes the candidates of another, so
// the mappings are the product of their lists, less the tuples that repeat an image.
#pragma once

#include <array>

#include "core/model.hpp"

namespace relbdd {

class LeafRows {
 public:
  // The product is walked without propagation, so the dead ends that it can meet grow exponentially
  // with the number of leaves. Six leaves mostly give hundreds of rows, which repays the search.
  static constexpr int kMost = 6;

  LeafRows(Budget& budget, const Model& model)
      : model_(model),
        width_(model.pattern_size()),
        row_(width_ + kBlock),
        is_taken_(budget, model.target_size()) {}

  // Whether rows of a product are still to be written.
  bool is_open() const { return size_ > 0; }

  // The search tells of each image that it gives to a vertex, and of each that it takes back.
  void assign(int u, Vertex v) {
    row_[u] = model_.rank(v);
    is_taken_[v] = model_.injective;
  }
  void retract(Vertex v) { is_taken_[v] = false; }

  // Starts on the product, unless giving each leaf its first free candidate fails. The lists that
  // `candidates(u)` returns must stay where they are for as long as the product is open.
  template <class Candidates>
  bool open(Span<int> vertices, Candidates&& candidates, Pulse& pulse) {
    size_ = vertices.size();
    for (int i = 0; i < size_; ++i) {
      // The longest list goes last, where a candidate costs no more than its row.
      const Span<Vertex> list = candidates(vertices[i]);
      int at = i;
      for (; at > 0 && leaves_[at - 1].list.size() > list.size(); --at)
        leaves_[at] = leaves_[at - 1];
      leaves_[at] = {vertices[i], list, 0};
    }
    pulse(8 * size_);
    for (level_ = 0; level_ + 1 < size_ && has_free(leaves_[level_]);) take_next();
    if (has_free(leaves_[level_])) return true;
    while (level_ > 0) go_back();
    size_ = 0;
    return false;
  }

  // Adds the row of the images so far, in which u has the image v.
  void write_row(int u, Vertex v, Buffer<Vertex>& rows) const {
    Vertex* const row = rows.extend(width_);
    std::copy_n(row_.data(), width_, row);
    row[u] = model_.rank(v);
  }

  // Goes through up to `most` mappings, adds them to `rows` unless that is null, and returns how
  // many they were. It closes the product after the last one.
  uint64_t write(uint64_t most, Buffer<Vertex>* rows, Pulse& pulse) {
    if (rows) rows->reserve(std::min(most, kMostReserved / width_) * width_ + kBlock);
    uint64_t found = 0;
    while (found < most && is_open()) {
      pulse(2);
      if (!has_free(leaves_[level_])) {
        level_ > 0 ? go_back() : void(size_ = 0);
      } else if (level_ + 1 < size_) {
        take_next();
      } else {
        found += write_last(most - found, rows, pulse);
      }
    }
    return found;
  }

 private:
  static constexpr size_t kBlock = 8;                 // So many vertices fill a vector register.
  static constexpr uint64_t kMostAtOnce = 1024;       // Room is made for so many rows ahead.
  static constexpr uint64_t kMostReserved = 1 << 16;  // Images; a usual batch then never moves.

  struct Leaf {
    int vertex;
    Span<Vertex> list;
    size_t next;
  };

  // Skips the candidates that are taken, and returns whether one is left.
  bool has_free(Leaf& leaf) const {
    while (leaf.next < leaf.list.size() && is_taken_[leaf.list[leaf.next]]) ++leaf.next;
    return leaf.next < leaf.list.size();
  }

  void take_next() {
    Leaf& leaf = leaves_[level_++];
    assign(leaf.vertex, leaf.list[leaf.next++]);
    leaves_[level_].next = 0;
  }

  void go_back() {
    const Leaf& leaf = leaves_[--level_];
    retract(leaf.list[leaf.next - 1]);
  }

  uint64_t write_last(uint64_t most, Buffer<Vertex>* rows, Pulse& pulse) {
    Leaf& leaf = leaves_[level_];
    const size_t tried = std::min({most, uint64_t{leaf.list.size() - leaf.next}, kMostAtOnce});
    const Span<Vertex> values(leaf.list.data() + leaf.next, tried);
    leaf.next += tried;
    pulse(tried);
    if (rows) return write_rows(leaf.vertex, values, *rows);
    return std::count_if(values.begin(), values.end(), [&](Vertex v) { return !is_taken_[v]; });
  }

  // Adds a row for each of u's values that is free. Rows are copied in whole blocks, which needs no
  // call of memcpy; what a block writes past the end of a row is overwritten by the next row.
  uint64_t write_rows(int u, Span<Vertex> values, Buffer<Vertex>& rows) const {
    const size_t width = width_;
    const Vertex* const images = row_.data();
    Vertex* row = rows.extend(values.size() * width + kBlock);
    uint64_t found = 0;
    for (const Vertex v : values) {
      if (is_taken_[v]) continue;
      for (size_t i = 0; i < width; i += kBlock)
        std::memcpy(row + i, images + i, sizeof(Vertex[kBlock]));
      row[u] = model_.rank(v);
      row += width;
      ++found;
    }
    rows.resize(row - rows.data());
    return found;
  }

  const Model& model_;
  const size_t width_;
  std::vector<Vertex> row_;  // The ranks of the images so far, and one block of padding.
  Buffer<uint8_t> is_taken_;
  std::array<Leaf, kMost> leaves_{};
  int size_ = 0, level_ = 0;  // The leaves before `level_` have images.
};

}  // namespace relbdd
