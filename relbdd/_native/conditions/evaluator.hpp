// Runs the program of a predicate on a batch, one instruction at a time over all of its rows.
#pragma once

#include <optional>

#include "conditions/distances.hpp"
#include "conditions/predicate.hpp"

namespace relbdd {

// The values of a variable in a batch: one for each row if it `varies`, and otherwise one for all.
struct Operand {
  const int32_t* values = nullptr;
  bool varies = false;
};

// It holds scratch memory, so each thread needs its own. The predicate must outlive it.
class PredicateEvaluator {
 public:
  explicit PredicateEvaluator(const Predicate& predicate);

  // Sets `verdicts[i]` to 1 if row i satisfies the predicate, and otherwise to 0. `variables` is
  // indexed by variable, and is read only within the predicate's scope.
  void evaluate(const Operand* variables, size_t rows, uint8_t* verdicts);

  // Moves to the front those candidates for one variable that satisfy the predicate, and returns
  // their number. Each other variable has the value `values[variable]`.
  size_t keep(const int32_t* values, int variable, int32_t* candidates, size_t count);

  // What the verdicts for all values of one variable depend on, given the others: the results of
  // the instructions that do not read that variable, and the other ends of its edges and distances.
  Span<Word> key(const int32_t* values, int variable);

  // The vertices of the whole target that the required distance allows for one of its two ends,
  // given the other.
  Span<Vertex> ball(const int32_t* values, int variable);

  // The work done since the last call, for the caller to charge to its budget.
  uint64_t take_work() { return std::exchange(work_, 0); }

 private:
  // The registers of so many rows stay in the first-level cache.
  static constexpr size_t kBatch = 256;

  struct Register {
    double* values;
    bool varies;
  };

  // The edges of one vertex, spread out by their other ends so that a look-up is one step.
  struct SpreadEdges {
    const Adjacency* arcs = nullptr;
    Vertex vertex = 0;
    std::vector<int32_t> rows;  // -1 where there is no edge.
  };

  struct LastEdge {
    Vertex tail = -1, head = -1;
    int32_t row = -1;
  };

  // The instructions that do not read one variable, and which of them and of the slots are its key.
  struct KeyPlan {
    std::vector<int> steps, key_steps, key_slots;
  };

  KeyPlan plan_key(int variable) const;
  void execute_once(size_t step);
  void execute(size_t step, size_t rows);
  void bind(size_t slot, Operand operand, size_t rows);
  Register run(size_t rows);
  void look_up_edges(size_t step, size_t rows);
  void measure_distances(size_t step, size_t rows);
  void call_back(size_t step, size_t rows);

  const Predicate* predicate_;
  std::vector<Operand> slots_;
  std::vector<int32_t> slot_values_;  // In the vertices of the whole target.
  std::vector<double> values_;
  std::vector<Register> registers_;
  std::vector<LastEdge> last_edges_;               // By instruction.
  std::vector<SpreadEdges> edges_;                 // By instruction.
  std::vector<Distances> distances_;               // By instruction.
  std::vector<std::optional<KeyPlan>> key_plans_;  // By variable. Made on first use.
  std::vector<Word> key_;
  uint64_t work_ = 0;
};

}  // namespace relbdd
