// The loops of the evaluator. Each is plain, so that the compiler can vectorise it.
#include "conditions/evaluator.hpp"

#include <cmath>
#include <numeric>

namespace relbdd {
namespace {

constexpr double kMissing = NAN;
// A call into Python costs about this much, however few rows it has.
constexpr uint64_t kWorkPerCallback = 100'000;

// The remainder has the sign of the divisor, as in Python.
double modulo(double x, double y) {
  const double rest = std::fmod(x, y);
  return rest != 0 && (rest < 0) != (y < 0) ? rest + y : rest;
}

// The quotient that goes with `modulo`. Rounding `x / y` down would be wrong for 1 // 0.1.
double floor_divide(double x, double y) {
  const double rest = std::fmod(x, y);
  return std::nearbyint((x - rest) / y) - (rest != 0 && (rest < 0) != (y < 0));
}

// The row of the edge, or -1 if there is none.
int32_t row_of(const Adjacency& arcs, Vertex tail, Vertex head) {
  const Span<Vertex> heads = arcs[tail];
  if (heads.empty()) return -1;
  const size_t place = place_in(heads, head);
  return heads[place] == head ? arcs.tag(arcs.offsets[tail] + place) : -1;
}

// Calls `use` with the function of two values that an operation stands for.
template <class Use>
[[gnu::always_inline]] inline void with_function(Opcode operation, Use&& use) {
  switch (operation) {
    case Opcode::kAdd:
      return use([](double x, double y) { return x + y; });
    case Opcode::kSubtract:
      return use([](double x, double y) { return x - y; });
    case Opcode::kMultiply:
      return use([](double x, double y) { return x * y; });
    case Opcode::kDivide:
      return use([](double x, double y) { return y == 0 ? kMissing : x / y; });
    case Opcode::kFloorDivide:
      return use(floor_divide);
    case Opcode::kModulo:
      return use(modulo);
    case Opcode::kMinimum:
      return use([](double x, double y) { return y < x || y != y ? y : x; });
    case Opcode::kMaximum:
      return use([](double x, double y) { return y > x || y != y ? y : x; });
    case Opcode::kLess:
      return use([](double x, double y) { return x < y ? 1.0 : 0.0; });
    case Opcode::kAtMost:
      return use([](double x, double y) { return x <= y ? 1.0 : 0.0; });
    case Opcode::kEqual:
      return use([](double x, double y) { return x == y ? 1.0 : 0.0; });
    case Opcode::kUnequal:  // It is false if either value is missing.
      return use([](double x, double y) { return (x < y ? 1.0 : 0.0) + (x > y ? 1.0 : 0.0); });
    case Opcode::kAnd:
      return use([](double x, double y) { return x * y; });
    default:
      return use([](double x, double y) { return y > x ? y : x; });
  }
}

}  // namespace

PredicateEvaluator::PredicateEvaluator(const Predicate& predicate)
    : predicate_(&predicate),
      slots_(predicate.slots.size()),
      slot_values_(predicate.slots.size() * kBatch),
      values_(predicate.program.size() * kBatch),
      registers_(predicate.program.size()),
      last_edges_(predicate.program.size()),
      edges_(predicate.program.size()),
      distances_(predicate.program.size()) {}

void PredicateEvaluator::evaluate(const Operand* variables, size_t rows, uint8_t* verdicts) {
  for (size_t start = 0; start < rows; start += kBatch) {
    const size_t count = std::min(kBatch, rows - start);
    for (size_t slot = 0; slot < slots_.size(); ++slot) {
      const int variable = predicate_->slots[slot];
      const Operand whole = variable < 0 ? Operand() : variables[variable];
      bind(slot, {whole.varies ? whole.values + start : whole.values, whole.varies}, count);
    }
    const Register result = run(count);
    for (size_t i = 0; i < count; ++i) verdicts[start + i] = result.values[i * result.varies] > 0;
  }
}

size_t PredicateEvaluator::keep(const int32_t* values, int variable, int32_t* candidates,
                                size_t count) {
  size_t kept = 0;
  for (size_t start = 0; start < count; start += kBatch) {
    const size_t rows = std::min(kBatch, count - start);
    for (size_t slot = 0; slot < slots_.size(); ++slot) {
      const int own = predicate_->slots[slot];
      const bool varies = own == variable;
      bind(slot, {varies ? candidates + start : values + std::max(own, 0), varies}, rows);
    }
    const Register result = run(rows);
    for (size_t i = 0; i < rows; ++i) {
      candidates[kept] = candidates[start + i];
      kept += result.values[i * result.varies] > 0;
    }
  }
  return kept;
}

// The same as `execute` for an instruction that gives one value, without the fixed cost of a batch.
inline void PredicateEvaluator::execute_once(size_t step) {
  const auto [operation, argument, first, second] = predicate_->program[step];
  double& out = values_[step * kBatch];
  if (operation == Opcode::kNodeValue) {
    out = predicate_->columns[argument][slots_[first].values[0]];
  } else if (operation == Opcode::kConstant) {
    out = predicate_->columns[argument][0];
  } else if (operation == Opcode::kEdgeValue) {
    LastEdge& last = last_edges_[step];
    const Vertex tail = slots_[first].values[0], head = slots_[second].values[0];
    if (tail != last.tail || head != last.head)
      last = {tail, head, row_of(predicate_->successors, tail, head)};
    out = predicate_->columns[argument][1 + last.row];
  } else if (operation == Opcode::kDistance) {
    measure_distances(step, 1);
  } else {
    const double x = values_[first * kBatch], y = values_[second * kBatch];
    with_function(operation, [&](auto function) { out = function(x, y); });
  }
}

Span<Word> PredicateEvaluator::key(const int32_t* values, int variable) {
  key_plans_.resize(std::max<size_t>(key_plans_.size(), variable + 1));
  if (!key_plans_[variable]) key_plans_[variable] = plan_key(variable);
  const KeyPlan& plan = *key_plans_[variable];
  for (size_t slot = 0; slot < slots_.size(); ++slot) {
    const int own = predicate_->slots[slot];
    if (own != variable) bind(slot, {values + std::max(own, 0), false}, 1);
  }
  for (const int step : plan.steps) execute_once(step);
  key_.resize(plan.key_steps.size() + plan.key_slots.size());
  Word* word = key_.data();
  for (const int step : plan.key_steps) std::memcpy(word++, &values_[step * kBatch], sizeof(Word));
  for (const int slot : plan.key_slots) *word++ = slots_[slot].values[0];
  work_ += 8 + 4 * plan.steps.size();
  return key_;
}

PredicateEvaluator::KeyPlan PredicateEvaluator::plan_key(int variable) const {
  KeyPlan plan;
  const Span<PredicateStep> program = predicate_->program;
  std::vector<char> varies(program.size());
  for (size_t step = 0; step < program.size(); ++step) {
    const auto [operation, argument, first, second] = program[step];
    std::vector<int> operands{first, second};
    if (operation == Opcode::kCallback) {
      operands.resize(step);
      std::iota(operands.begin(), operands.end(), 0);
    } else if (operation == Opcode::kConstant) {
      operands.clear();
    }
    const bool reads_slots = operation <= Opcode::kDistance;
    const auto is_varying = [&](int operand) {
      return reads_slots ? predicate_->slots[operand] == variable : bool(varies[operand]);
    };
    varies[step] = std::any_of(operands.begin(), operands.end(), is_varying);
    if (!varies[step]) plan.steps.push_back(step);
    for (const int operand : operands) {
      if (varies[step] && !is_varying(operand))
        (reads_slots ? plan.key_slots : plan.key_steps).push_back(operand);
    }
  }
  return plan;
}

Span<Vertex> PredicateEvaluator::ball(const int32_t* values, int variable) {
  const PredicateStep distance = predicate_->program[predicate_->required_distance];
  const bool is_forward = predicate_->slots[distance.second] == variable;
  const int known = is_forward ? distance.first : distance.second;
  bind(known, {values + std::max(predicate_->slots[known], 0), false}, 1);
  Distances& search = distances_[predicate_->required_distance];
  search.start(is_forward ? predicate_->successors : predicate_->predecessors,
               slots_[known].values[0], distance.argument);
  return search.ball(work_);
}

// Makes the slot read the operand, translated into the vertices of the whole target.
inline void PredicateEvaluator::bind(size_t slot, Operand operand, size_t rows) {
  int32_t* own = &slot_values_[slot * kBatch];
  if (predicate_->slots[slot] < 0) {
    own[0] = ~predicate_->slots[slot];
    slots_[slot] = {own, false};
  } else if (const Span<Vertex> places = predicate_->places; !places.empty()) {
    for (size_t i = 0; i < (operand.varies ? rows : 1); ++i) own[i] = places[operand.values[i]];
    slots_[slot] = {own, operand.varies};
  } else {
    slots_[slot] = operand;
  }
}

PredicateEvaluator::Register PredicateEvaluator::run(size_t rows) {
  work_ += registers_.size() * (4 + rows / 2);
  for (size_t step = 0; step < registers_.size(); ++step) execute(step, rows);
  return registers_.back();
}

void PredicateEvaluator::execute(size_t step, size_t rows) {
  const PredicateStep instruction = predicate_->program[step];
  double* __restrict const out = &values_[step * kBatch];
  bool& varies = (registers_[step] = {out, false}).varies;
  switch (instruction.operation) {
    case Opcode::kConstant:
      out[0] = predicate_->columns[instruction.argument][0];
      break;
    case Opcode::kNodeValue: {
      const double* column = predicate_->columns[instruction.argument].data();
      const Operand items = slots_[instruction.first];
      const size_t count = (varies = items.varies) ? rows : 1;
      for (size_t i = 0; i < count; ++i) out[i] = column[items.values[i]];
      break;
    }
    case Opcode::kEdgeValue:
      look_up_edges(step, rows);
      break;
    case Opcode::kDistance:
      measure_distances(step, rows);
      break;
    case Opcode::kCallback:
      call_back(step, rows);
      break;
    default: {
      const Register x = registers_[instruction.first], y = registers_[instruction.second];
      varies = x.varies || y.varies;
      with_function(instruction.operation, [&](auto function) {
        const double only_x = x.values[0], only_y = y.values[0];
        if (x.varies && y.varies) {
          for (size_t i = 0; i < rows; ++i) out[i] = function(x.values[i], y.values[i]);
        } else if (x.varies) {
          for (size_t i = 0; i < rows; ++i) out[i] = function(x.values[i], only_y);
        } else if (y.varies) {
          for (size_t i = 0; i < rows; ++i) out[i] = function(only_x, y.values[i]);
        } else {
          out[0] = function(only_x, only_y);
        }
      });
    }
  }
}

// The first entry of the column is the value for two vertices without an edge between them.
void PredicateEvaluator::look_up_edges(size_t step, size_t rows) {
  const PredicateStep instruction = predicate_->program[step];
  const double* column = predicate_->columns[instruction.argument].data() + 1;
  Operand from = slots_[instruction.first], to = slots_[instruction.second];
  const Adjacency* arcs = &predicate_->successors;
  if (from.varies && !to.varies) {
    std::swap(from, to);
    arcs = &predicate_->predecessors;
  }
  double* out = &values_[step * kBatch];
  const size_t count = (registers_[step].varies = to.varies) ? rows : 1;
  SpreadEdges& spread = edges_[step];
  const Vertex v = from.values[0];
  bool is_spread = !from.varies && spread.arcs == arcs && spread.vertex == v;
  if (!from.varies && !is_spread && size_t(arcs->degree(v)) < kHeadsPerLookUp * count) {
    spread.rows.resize(arcs->size(), -1);
    for (const Vertex w : spread.arcs ? (*spread.arcs)[spread.vertex] : Span<Vertex>())
      spread.rows[w] = -1;
    arcs->for_each(v, [&](Vertex w, int row) { spread.rows[w] = row; });
    spread.arcs = arcs;
    spread.vertex = v;
    work_ += arcs->degree(v);
    is_spread = true;
  }
  if (is_spread) {
    for (size_t i = 0; i < count; ++i) out[i] = column[spread.rows[to.values[i]]];
    return;
  }
  for (size_t i = 0; i < count; ++i)
    out[i] = column[row_of(*arcs, from.values[i * from.varies], to.values[i])];
  work_ += kHeadsPerLookUp * count;
}

void PredicateEvaluator::measure_distances(size_t step, size_t rows) {
  const PredicateStep instruction = predicate_->program[step];
  Operand from = slots_[instruction.first], to = slots_[instruction.second];
  const Adjacency* arcs = &predicate_->successors;
  if (from.varies && !to.varies) {
    std::swap(from, to);
    arcs = &predicate_->predecessors;
  }
  const size_t count = (registers_[step].varies = to.varies) ? rows : 1;
  for (size_t i = 0; i < count; ++i) {
    distances_[step].start(*arcs, from.values[i * from.varies], instruction.argument);
    const int distance = distances_[step].to(to.values[i], work_);
    values_[step * kBatch + i] = distance < 0 ? kMissing : distance;
  }
}

void PredicateEvaluator::call_back(size_t step, size_t rows) {
  std::vector<double> operands;
  for (size_t earlier = 0; earlier < step; ++earlier) {
    const Register own = registers_[earlier];
    for (size_t i = 0; i < rows; ++i) operands.push_back(own.values[i * own.varies]);
  }
  predicate_->callback(operands, rows, &values_[step * kBatch]);
  registers_[step].varies = true;
  work_ += kWorkPerCallback;
}

}  // namespace relbdd
