// Counting by search that caches equal subproblems, multiplies independent parts, and has formulas
// for interchangeable and unlinked vertices. It ignores the model's ordering and absent edges, but
// a link may have a loose relation.
#pragma once

#include <memory>
#include <optional>

#include "core/model.hpp"
#include "core/totals.hpp"

namespace relbdd {

// Where a counter adds up how many solutions use each image and each pair of the target.
struct Ledger {
  // For each pattern vertex, the row of `images` that it adds to. Vertices may share a row only if
  // a symmetry exchanges them, and must for the rows to be right: only their sum is.
  std::vector<int> rows;
  // For each entry of the pattern's links, whether it adds to `pairs`. Empty if none does.
  std::vector<int> credited;
  Totals images;  // Rows by target vertices.
  Totals pairs;   // By entry of the target.
};

class Counter {
 public:
  virtual ~Counter() = default;

  // The solutions within these domains, or nothing if that takes more than `most_work`. What is
  // cached on the way serves later calls. With `in_team` it may use several threads; `most_work`
  // then limits the first of them.
  virtual std::optional<Natural> count(Span<Word> domains, uint64_t most_work, bool in_team) = 0;
  // What all counts so far have taken on the first thread.
  virtual uint64_t work() const = 0;

  // As `count`, and enters each solution in the ledger `weight` times.
  virtual Natural tally(Span<Word> domains, const Natural& weight, Ledger& ledger) = 0;

  // Rows of uniformly drawn solutions. There must be some.
  virtual Buffer<Vertex> draw(Span<Word> domains, size_t count, uint64_t seed) = 0;

  // The vertex that it would branch on first and its values; -1 if it would not branch.
  virtual std::pair<int, std::vector<Vertex>> first_branching(Span<Word> domains) = 0;

  // How often the cache has dropped counts to make room.
  virtual uint64_t evictions() const = 0;
};

std::unique_ptr<Counter> make_counter(Budget& budget, const Model& model);

}  // namespace relbdd
