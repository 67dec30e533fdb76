// Counting by search that caches equal subproblems, multiplies independent parts, and has formulas
// for interchangeable and unlinked vertices. It ignores the model's ordering and absent edges, but
// a link may have a loose relation.
#pragma once

#include <memory>
#include <optional>

#include "core/model.hpp"
#include "core/natural.hpp"

namespace relbdd {

class Counter {
 public:
  virtual ~Counter() = default;

  // The solutions within these domains, or nothing if that takes more than `most_work`. What is
  // cached on the way serves later calls.
  virtual std::optional<Natural> count(Span<Word> domains, uint64_t most_work) = 0;

  // The vertex that it would branch on first and its values; -1 if it would not branch.
  virtual std::pair<int, std::vector<Vertex>> first_branching(Span<Word> domains) = 0;

  // How often the cache has dropped counts to make room.
  virtual uint64_t evictions() const = 0;
};

std::unique_ptr<Counter> make_counter(Budget& budget, const Model& model);

}  // namespace relbdd
