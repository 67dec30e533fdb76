// The sums of sums.hpp with two vertices kept: that of the outermost loop, and one more.
#pragma once

#include <tuple>

#include "counting/sums.hpp"

namespace relbdd {

// A coefficient, and the two operands of a gather whose loop is the outermost.
using PairTerm = std::tuple<Word, int, int>;

// Rows of a key `v << 32 | w` and what the terms gather at w while their loop is at v, modulo 2^64.
// Zeros are left out, and the rows are in no order. The program's results must be all its
// instructions that depend on no loop, and its values must take one word.
Buffer<Word> sum_pairs(Budget& budget, const Adjacency& target, const Program& program,
                       const std::vector<PairTerm>& terms);

}  // namespace relbdd
