// Tables made from other tables and from lists, in any variable order, by the same builder.
#pragma once

#include "bdd/builder.hpp"

namespace relbdd {

// The conjunction or the disjunction of two tables over the same levels. Their nodes need not be
// reduced or in canonical order; those of the result are.
OwnedTable product(Budget& budget, const Table& a, const Table& b, bool disjunction);

// The function that is true of `count` assignments. Each is a row with a number for each run of
// `widths[column]` levels, and the rows are in increasing order.
OwnedTable table_of_rows(Budget& budget, Span<uint32_t> rows, size_t count, Span<int> widths);

}  // namespace relbdd
