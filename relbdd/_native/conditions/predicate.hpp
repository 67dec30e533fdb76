// A part of a condition on the whole mapping, as a program that is run on batches of candidates.
// relbdd/model/predicates.py describes the fields, and has the same numbers for the operations.
#pragma once

#include <functional>
#include <vector>

#include "core/adjacency.hpp"

namespace relbdd {

// Every value is a double. NaN stands for a missing value, and truth values are 0 and 1.
enum class Opcode : int32_t {
  kConstant,
  kNodeValue,
  kEdgeValue,
  kDistance,
  kAdd,
  kSubtract,
  kMultiply,
  kDivide,
  kFloorDivide,
  kModulo,
  kMinimum,
  kMaximum,
  kLess,
  kAtMost,
  kEqual,
  kUnequal,
  kAnd,
  kOr,
  kCallback,
};

struct PredicateStep {
  Opcode operation;
  // For the first four operations, `argument` is a column or the limit of a distance, and the other
  // two are slots. For all others, those two are earlier instructions.
  int32_t argument, first, second;
};

struct Predicate {
  Span<PredicateStep> program;  // The last instruction gives the verdict.
  std::vector<Span<double>> columns;
  // For each slot a variable, or the complement of a constant vertex of the whole target.
  std::vector<int> slots;
  std::vector<int> scope;  // The variables among the slots, each once.
  // An instruction for a distance that must be within its limit for a true verdict, or -1.
  int required_distance = -1;
  Span<Vertex> places;  // Which vertex of the whole target each value stands for. May be empty.
  Adjacency successors, predecessors;  // Of the whole target, tagged with the rows of the edges.
  // It is given a row of `count` values for each earlier instruction, and writes the verdicts.
  std::function<void(Span<double> values, size_t count, double* verdicts)> callback;
};

struct Predicates : std::vector<Predicate> {};

}  // namespace relbdd
