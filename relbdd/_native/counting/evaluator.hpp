// Works out the instructions of sums.hpp, each no more often than its own loops turn.
#pragma once

#include "counting/numbers.hpp"
#include "counting/sums.hpp"

namespace relbdd {

// A word for each of this many vertices is 1 MiB, about a core's own cache.
constexpr Vertex kVerticesBeyondCache = 1 << 17;
// Looking one value up in a neighbour list costs about as much as reading this many heads.
constexpr size_t kHeadsPerSparseValue = 24;

// How many lists a push prefetches ahead, and how many values a pull does at its start.
constexpr size_t kPushedListsAhead = 3, kMostPrefetchedValues = 128;
constexpr size_t kMostLoops = 16;  // No motif has more vertices.

// One thread's evaluation. Each instruction stands for a function from vertices to numbers; its
// values are kept until a loop that it depends on moves on.
// kWeighted: an entry or a vertex counts as its weight, and not as 1.
template <class Value, bool kWeighted>
class Evaluator {
 public:
  using Tables = std::vector<Buffer<Value>>;

  Evaluator(Budget& budget, const Adjacency& target, const Program& program, const Tables& tables)
      : target_(target), program_(program), tables_(tables), pulse_(budget), loops_(kMostLoops) {
    for (size_t i = 0; i < program.instructions.size(); ++i) states_.emplace_back(budget);
    for (const Relation& relation : program.relations) walks_whole_lists_ |= relation.is_whole;
  }

  // The value at v of a sum that depends on no loop.
  Value outermost_sum(int id, Vertex v) {
    const Instruction& own = at(id);
    pulse_(4);
    const bool is_wanted = own.operands.size() < 2 || bool(tables_[own.operands[1]][v]);
    return is_wanted ? sum(own, v) : Value(0);
  }

  // Calls `use` with the function that gives the values of a spread or product outside all loops.
  template <class Use>
  void with_outermost(int id, Use&& use) {
    const Instruction& own = at(id);
    if (own.operation == kSpread) {
      const Value* table = tables_[own.operands[0]].data();
      return use([&](Vertex v) {
        return pull(own.argument, v, target_.size(), [table](Vertex w) { return table[w]; });
      });
    }
    use([&](Vertex v) {
      Value product = own.argument < 0 ? Value(1) : in_domain(own)(v);
      for (const int operand : own.operands) product *= tables_[operand][v];
      pulse_(2);
      return product;
    });
  }

  // Adds to `table` what a gather gets with v as the vertex of its loop.
  void gather(int id, Vertex v, Value weight, Value* table) {
    const int inner = at(id).operands[1];
    open(at(id).argument, v);
    if (at(inner).operation == kGather) {
      const State& outer = product(at(inner).operands[0]);
      for (size_t i = 0; i < outer.support.size(); ++i) {
        gather(inner, outer.support[i], weight * outer.values[i], table);
      }
      return;
    }
    const State& leaf = product(inner);
    const int tail = at(id).tail;
    for (size_t i = 0; i < leaf.support.size(); ++i) {
      const Vertex w = leaf.support[i];
      table[tail < 0 ? w : target_.entry(loops_[tail].vertex, w)] += weight * leaf.values[i];
    }
    pulse_(leaf.support.size() * (tail < 0 ? 1 : 8));
  }

  // Makes v the vertex of a loop. The outermost keeps what it has worked out, if it stays at v.
  void open(int depth, Vertex v) {
    Loop& loop = loops_[depth];
    if (depth == 0 && loop.vertex != v && walks_whole_lists_) target_.prefetch_below(v);
    if (depth > 0 || loop.vertex != v) loop = {v, ++turns_};
  }

  // Where a product within the open loops is not 0, and its values there.
  std::pair<Span<Vertex>, Span<Value>> values_of(int id) {
    const State& state = product(id);
    pulse_(state.support.size());
    return {state.support, state.values};
  }

 private:
  // Turns are numbered across all loops, so a number tells one visit to a vertex from any other.
  struct Loop {
    Vertex vertex = -1;
    uint64_t turn = 0;
  };

  // The values of one instruction. `is_whole`: all are worked out. `is_dense` and `is_marked`:
  // `dense` and `marks` are in use, and have to be cleared.
  struct State {
    explicit State(Budget& budget)
        : support(budget),
          values(budget),
          dense(budget),
          known(budget),
          marks(budget),
          places(budget),
          entries(budget),
          weights(budget) {}

    uint64_t turn = 0;  // Of the loop that it depends on, when the rest was worked out.
    bool is_whole = false, is_dense = false, is_marked = false;
    Buffer<Vertex> support;  // A product's vertices, or those where `known` is set.
    Buffer<Value> values;    // A product's values, beside `support`.
    Buffer<Value> dense;     // By vertex; 0 off the support.
    Buffer<uint8_t> known;
    Buffer<Word> marks;
    Buffer<Word> places;  // Of a kLists: a list's end in the high half, its length in the low one.
    Buffer<Vertex> entries;  // All the lists, one after the other.
    Buffer<Value> weights;   // Beside `entries`.

    uint32_t length(Vertex v) const { return places[v]; }

    // Calls `visit(vertex, weight)` along the list of v.
    template <class Visit>
    void for_each_listed(Vertex v, Visit&& visit) const {
      const Vertex* listed = entries.data();
      for (size_t end = places[v] >> 32, i = end - length(v); i < end; ++i) {
        visit(listed[i], weight_at(weights.data(), i));
      }
    }
  };

  const Instruction& at(int id) const { return program_.instructions[id]; }

  const Adjacency& lists_of(int relation) const { return program_.relations[relation].lists; }

  static auto weight_at([[maybe_unused]] const Value* weights, [[maybe_unused]] size_t place) {
    if constexpr (kWeighted) {
      return weights[place];
    } else {
      return One();
    }
  }
  static const Value* as_values(Span<Word> bits) {
    return reinterpret_cast<const Value*>(bits.data());
  }
  const Value* weights_of(int relation) const {
    return kWeighted ? as_values(program_.entry_weights[relation]) : nullptr;
  }

  // A function that gives a vertex's weight in the domain of a product, and 0 outside.
  auto in_domain(const Instruction& product) const {
    if constexpr (kWeighted) {
      return [weights = as_values(program_.vertex_weights[product.argument])](Vertex v) {
        return weights[v];
      };
    } else {
      const Word* set = &program_.domains[product.argument * words_for(target_.size())];
      return [set](Vertex v) { return Value(has(set, v)); };
    }
  }

  Vertex bound(const Instruction& instruction) const {
    return instruction.below ? loops_[0].vertex : target_.size();
  }

  // Whether a value for each vertex is too much for the cache.
  bool is_large() const { return target_.size() >= kVerticesBeyondCache; }

  // Calls `visit(head, weight)`.
  template <class Visit>
  void for_each_related(int relation, Vertex from, Vertex bound, Visit&& visit) {
    const Adjacency& lists = lists_of(relation);
    const Vertex *const heads = lists.heads.data(), *const first = heads + lists.offsets[from];
    const Vertex *head = first, *end = heads + lists.offsets[from + 1];
    const Value* weights = weights_of(relation);
    for (; head != end && *head < bound; ++head) visit(*head, weight_at(weights, head - heads));
    pulse_(2 + (head - first));
  }

  // The state of an instruction, emptied if it is out of date.
  State& current(int id) {
    State& state = states_[id];
    const uint64_t turn = loops_[at(id).depth].turn;
    if (state.turn == turn) return state;
    if (state.is_dense) {
      Value* dense = state.dense.data();
      for (const Vertex v : state.support) dense[v] = 0;
    }
    if (uint8_t* known = state.known.data()) {
      for (const Vertex v : state.support) known[v] = false;
    }
    if (Word* places = state.places.data()) {
      for (const Vertex v : state.support) places[v] = 0;
    }
    if (std::exchange(state.is_marked, false)) {
      for (const Vertex v : state.support) erase(state.marks.data(), v);
    }
    state.support.clear();
    state.is_whole = state.is_dense = false;
    state.turn = turn;
    return state;
  }

  // The same, with `known` and `dense` ready for use.
  State& with_arrays(int id) {
    State& state = current(id);
    if (state.known.empty()) {
      state.known.assign(target_.size());
      state.dense.assign(target_.size());
      state.support.reserve(target_.size() + 1);
    }
    state.is_dense = true;
    return state;
  }

  Value sum(const Instruction& instruction, Vertex v) {
    open(instruction.argument, v);
    const Span<Value> values = product(instruction.operands[0]).values;
    if constexpr (std::is_same_v<Value, double>) return sum_in_blocks(values);
    Value total = 0;
    for (const Value value : values) total += value;
    return total;
  }

  // The sum of `value` over the vertices from which the relation leads to v.
  template <class ValueAt>
  Value pull(int relation, Vertex v, Vertex bound, ValueAt&& value) {
    Value total = 0;
    for_each_related(relation ^ 1, v, bound,
                     [&](Vertex from, auto weight) { total += value(from) * weight; });
    return total;
  }

  // The same by looking up each of a few vertices, which spares walking the list of a hub.
  Value pull_sparse(int relation, Vertex v, const State& source) {
    Value total = 0;
    for (size_t i = 0; i < source.support.size(); ++i) {
      const int64_t entry = lists_of(relation).entry(source.support[i], v);
      if (entry >= 0) total += source.values[i] * weight_at(weights_of(relation), entry);
    }
    pulse_(8 * source.support.size());
    return total;
  }

  // Works out a kLists by a counting sort: one pass for the lengths, and one for the entries.
  const State& lists(int id) {
    if (current(id).is_whole) return states_[id];
    State& state = states_[id];
    if (state.places.empty()) state.places.assign(target_.size());
    const Instruction &own = at(id), &within = at(own.operands[0]);
    const auto for_each_entry = [&](auto&& visit) {
      for_each_related(within.argument, loops_[own.depth].vertex, bound(own),
                       [&](Vertex end, auto) {
                         for_each_related(own.argument, end, target_.size(),
                                          [&](Vertex v, auto weight) { visit(v, end, weight); });
                       });
    };
    for_each_entry([&](Vertex v, Vertex, auto) {
      if (state.places[v]++ == 0) state.support.push_back(v);
    });
    uint64_t total = 0;
    for (const Vertex v : state.support) total += std::exchange(state.places[v], total << 32);
    if (total >> 32) throw OutOfMemory();
    state.entries.resize(total);
    if constexpr (kWeighted) state.weights.resize(total);
    for_each_entry([&](Vertex v, Vertex end, [[maybe_unused]] auto weight) {
      state.entries[state.places[v] >> 32] = end;
      if constexpr (kWeighted) state.weights[state.places[v] >> 32] = weight;
      state.places[v] += (uint64_t{1} << 32) + 1;
    });
    state.is_whole = true;
    return state;
  }

  static void prefetch_lists(const Adjacency& lists, Span<Vertex> tails) {
    const size_t count = std::min(tails.size(), kMostPrefetchedLists);
    for (size_t i = 0; i < count; ++i) preload(&lists.offsets[tails[i]]);
    for (size_t i = 0; i < count; ++i) preload(lists[tails[i]].data());
  }

  // Works out all of a spread, by adding each value of its source to the vertices that it leads to.
  const State& push(int id) {
    if (current(id).is_whole) return states_[id];
    const State& source = product(at(id).operands[0]);
    State& state = with_arrays(id);
    Value* __restrict dense = state.dense.data();
    uint8_t* __restrict known = state.known.data();
    Vertex* __restrict support = state.support.data();
    for (const Vertex v : state.support) dense[v] = known[v] = 0;
    size_t size = 0;
    lists_of(at(id).argument).prefetch(source.support);
    const State* shortened = at(id).guide >= 0 ? &lists(at(id).guide) : nullptr;
    const Relation& relation = program_.relations[at(id).argument];
    // The lists of one kind of arc are so short that it is finding them that misses the cache.
    const bool looks_ahead = !shortened && is_large() && relation.is_whole;
    if (!shortened && is_large() && !relation.is_whole)
      prefetch_lists(relation.lists, source.support);
    for (size_t i = 0, loaded = 0; i < source.support.size(); ++i) {
      // Each `add` waits for the one before it, so their misses would not overlap.
      for (; looks_ahead && loaded < std::min(i + kPushedListsAhead, source.support.size());
           ++loaded) {
        for_each_related(at(id).argument, source.support[loaded], bound(at(id)),
                         [&](Vertex v, auto) {
                           preload(&known[v]);
                           preload(&dense[v]);
                         });
      }
      const auto add = [&, value = source.values[i]](Vertex v, auto weight) {
        support[size] = v;
        size += !known[v];
        known[v] = true;
        dense[v] += value * weight;
      };
      if (shortened) {
        shortened->for_each_listed(source.support[i], add);
        pulse_(1 + shortened->length(source.support[i]));
      } else {
        for_each_related(at(id).argument, source.support[i], bound(at(id)), add);
      }
    }
    state.support.resize(size);
    state.is_whole = true;
    return state;
  }

  // Such a product has the spread's values, and so needs no array of its own.
  bool only_lists_a_spread(const Instruction& product) const {
    if (product.operands.size() != 1 || product.argument >= 0 || product.guide >= 0) return false;
    const Instruction& only = at(product.operands[0]);
    return only.operation == kSpread && only.depth >= 0 && only.guide < 0 &&
           only.below == product.below;
  }

  const Value* dense_product(int id) {
    State& state = product(id);
    if (only_lists_a_spread(at(id))) return push(at(id).operands[0]).dense.data();
    if (!state.is_dense) {
      if (state.dense.empty()) state.dense.assign(target_.size());
      for (size_t i = 0; i < state.support.size(); ++i)
        state.dense[state.support[i]] = state.values[i];
      state.is_dense = true;
    }
    return state.dense.data();
  }

  // A whole product's vertices as a set, which stays in the cache where its values do not.
  const Word* marked(int id) {
    State& state = states_[id];
    if (state.marks.empty()) state.marks.assign(words_for(target_.size()));
    if (!std::exchange(state.is_marked, true)) {
      for (const Vertex v : state.support) insert(state.marks.data(), v);
    }
    return state.marks.data();
  }

  // Works out a kNeighbours: `known` flags its vertices, and `dense` has their weights, if any.
  const State& neighbours(int id) {
    if (current(id).is_whole) return states_[id];
    State& state = kWeighted ? with_arrays(id) : states_[id];
    if (state.known.empty()) state.known.assign(target_.size());
    for_each_related(at(id).argument, loops_[at(id).depth].vertex, target_.size(),
                     [&](Vertex v, [[maybe_unused]] auto weight) {
                       state.support.push_back(v);
                       state.known[v] = true;
                       if constexpr (kWeighted) state.dense[v] = weight;
                     });
    state.is_whole = true;
    return state;
  }

  // Multiplies each value of a product by `factor(v)`, and drops those that become 0.
  template <class Factor>
  static void multiply(State& state, Factor&& factor) {
    Vertex* support = state.support.data();
    Value* values = state.values.data();
    size_t kept = 0;
    for (size_t i = 0, size = state.support.size(); i < size; ++i) {
      const Vertex v = support[i];
      const Value value = values[i] * factor(v);
      support[kept] = v;
      values[kept] = value;
      kept += bool(value);
    }
    state.support.resize(kept);
    state.values.resize(kept);
  }

  // Multiplies by an instruction whose values are worked out one by one, when first needed.
  template <class WorkOut>
  void multiply_lazily(State& state, int id, WorkOut&& work_out) {
    State& memo = with_arrays(id);
    for (size_t i = 0;
         is_large() && i < std::min<size_t>(state.support.size(), kMostPrefetchedValues); ++i) {
      preload(&memo.known[state.support[i]]);
      preload(&memo.dense[state.support[i]]);
    }
    multiply(state, [&](Vertex v) {
      if (!memo.known[v]) {
        memo.dense[v] = work_out(v);
        memo.known[v] = true;
        memo.support.push_back(v);
      }
      return memo.dense[v];
    });
  }

  // The length of the lists of a product's vertices: the relation's, or else the given ones. It
  // stops adding at `enough`.
  int64_t entries(const State& state, int relation, int lists_id, int64_t enough = INT64_MAX) {
    int64_t total = 8 * state.support.size();
    const State* shortened = lists_id < 0 ? nullptr : &lists(lists_id);
    for (size_t i = 0; i < state.support.size() && total < enough; ++i) {
      const Vertex v = state.support[i];
      total += shortened ? shortened->length(v) : lists_of(relation).degree(v);
    }
    return total;
  }

  void multiply_by_spread(State& state, int depth, int id) {
    const Instruction& spread = at(id);
    const int source_id = spread.operands[0];
    const int pulling = spread.operands.size() > 1 ? spread.operands[1] : -1;
    // Pushing serves all later turns of the inner loops too; otherwise take the cheaper side.
    const auto is_cheaper_to_push = [&] {
      const int64_t enough = (entries(state, spread.argument ^ 1, pulling) + 1) / 2;
      return entries(product(source_id), spread.argument, spread.guide, enough) < enough;
    };
    if (current(id).is_whole || spread.depth < depth || is_cheaper_to_push()) {
      const Value* dense = push(id).dense.data();
      return multiply(state, [dense](Vertex v) { return dense[v]; });
    }
    const Value* dense = dense_product(source_id);
    const State &source = states_[source_id], *shortened = pulling < 0 ? nullptr : &lists(pulling);
    const Adjacency& incoming = lists_of(spread.argument ^ 1);
    incoming.prefetch(state.support);
    if (is_large() && !program_.relations[spread.argument].is_whole)
      prefetch_lists(incoming, state.support);
    const Word* marks = is_large() && !shortened ? marked(source_id) : nullptr;
    multiply_lazily(state, id, [&](Vertex v) {
      if (shortened) {
        Value total = 0;
        shortened->for_each_listed(
            v, [&](Vertex from, auto weight) { total += dense[from] * weight; });
        pulse_(1 + shortened->length(v));
        return total;
      }
      if (size_t(incoming.degree(v)) > kHeadsPerSparseValue * source.support.size()) {
        return pull_sparse(spread.argument, v, source);
      }
      const Vertex limit = bound(at(source_id));
      if (!marks) return pull(spread.argument, v, limit, [dense](Vertex w) { return dense[w]; });
      return pull(spread.argument, v, limit,
                  [marks, dense](Vertex w) { return has(marks, w) ? dense[w] : Value(0); });
    });
  }

  // Lists the vertices where a product may be other than 0; returns the operand that this used up.
  int start_product(const Instruction& instruction, State& state) {
    const Vertex limit = bound(instruction);
    const int first = instruction.guide >= 0         ? instruction.guide
                      : instruction.operands.empty() ? -1
                                                     : instruction.operands[0];
    const bool is_local = first >= 0 && at(first).depth >= 0;
    size_t size = 0;
    if (is_local && at(first).operation == kNeighbours) {
      const Vertex from = loops_[at(first).depth].vertex;
      const int degree = lists_of(at(first).argument).degree(from);
      state.support.resize(degree);
      Vertex* support = state.support.data();
      if constexpr (kWeighted) state.values.resize(degree);
      for_each_related(at(first).argument, from, limit,
                       [&](Vertex v, [[maybe_unused]] auto weight) {
                         if constexpr (kWeighted) state.values[size] = weight;
                         support[size++] = v;
                       });
      state.support.resize(size);
      state.values.resize(size);
      if (!kWeighted || instruction.guide >= 0) state.values.assign(size, 1);
      return instruction.guide >= 0 ? -1 : first;
    }
    if (is_local && at(first).operation == kSpread) {
      const State& spread = push(first);
      state.support.resize(spread.support.size());
      state.values.resize(spread.support.size());
      for (const Vertex v : spread.support) {
        state.support[size] = v;
        state.values[size] = instruction.guide >= 0 ? Value(1) : spread.dense[v];
        size += v < limit;
      }
      state.support.resize(size);
      state.values.resize(size);
      return instruction.guide >= 0 ? -1 : first;
    }
    for (Vertex v = 0; v < limit; ++v) state.support.push_back(v);
    state.values.assign(limit, 1);
    return -1;
  }

  // Works out all of a product, one operand at a time, each only where the others left it nonzero.
  State& product(int id) {
    State& state = current(id);
    if (state.is_whole) return state;
    const Instruction& instruction = at(id);
    const int used = start_product(instruction, state);
    if (instruction.argument >= 0) multiply(state, in_domain(instruction));
    for (size_t k = used >= 0; k < instruction.operands.size() && !state.support.empty(); ++k) {
      const int operand = instruction.operands[k];
      pulse_(state.support.size());
      if (at(operand).depth < 0) {
        multiply(state, [table = tables_[operand].data()](Vertex v) { return table[v]; });
      } else if (at(operand).operation == kNeighbours && kWeighted) {
        multiply(state,
                 [weights = neighbours(operand).dense.data()](Vertex v) { return weights[v]; });
      } else if (at(operand).operation == kNeighbours) {
        multiply(state, [flags = neighbours(operand).known.data()](Vertex v) { return flags[v]; });
      } else if (at(operand).operation == kSpread) {
        multiply_by_spread(state, instruction.depth, operand);
      } else {
        multiply_lazily(state, operand, [&](Vertex v) { return sum(at(operand), v); });
      }
    }
    state.is_whole = true;
    return state;
  }

  const Adjacency target_;
  const Program& program_;
  const Tables& tables_;
  Pulse pulse_;
  std::vector<Loop> loops_;
  std::vector<State> states_;
  uint64_t turns_ = 0;
  bool walks_whole_lists_ = false;
};

}  // namespace relbdd
