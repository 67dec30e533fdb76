// A mapping with the fewest edits. relbdd/model/edits.py says what an edit is.
#pragma once

#include "cp/witnesses.hpp"

namespace relbdd {

// What the pattern asks of two vertices, or of the loop of one if they are the same.
struct Demand {
  int32_t first, second;
  int32_t there, back;  // The rows of the costs, seen from the first vertex and from the second.
  int32_t most_edits;   // The most that a mapping can spend on it.
};

struct EditModel {
  Model model;
  Span<Demand> demands;
  Span<int8_t> costs;    // For each row and kind of pair. The last column is for no pair.
  Span<Word> loop_fits;  // For each pattern vertex, the images at which its loop costs nothing.
  int most_edits;

  int cost(int row, size_t kind) const { return costs[row * (model.kinds + 1) + kind]; }
  int cost_apart(int row) const { return cost(row, model.kinds); }
};

class EditSearch {
 public:
  virtual ~EditSearch() = default;
  // Goes on for about this much work. The pattern must not be empty.
  virtual Witness advance(uint64_t work) = 0;
};

std::unique_ptr<EditSearch> edit_search(Budget& budget, const EditModel& edits);

}  // namespace relbdd
