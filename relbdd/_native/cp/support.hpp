// Finds out for each pattern vertex and each value of its domain whether some solution has it.
#pragma once

#include "core/model.hpp"

namespace relbdd {

// Pairs of a pattern vertex u and a target vertex v are numbered u * target_size + v.
struct Settled {
  Buffer<Word> possible;  // The domains, less the values that no solution has.
  Buffer<Word> proven;    // The values that some solution is known to have.
  size_t next;            // The first pair that was not looked at.
};

// Gives each pair from `start` on that is not yet `proven` a search of at most `work_per_pair`. It
// stops early once it has done `most_work` in all.
Settled settle_pairs(Budget& budget, const Model& model, Span<Word> proven, size_t start,
                     uint64_t work_per_pair, uint64_t most_work);

}  // namespace relbdd
