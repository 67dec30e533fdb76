// The layered graph of states, built one layer at a time. What its values mean is left to its user.
#pragma once

#include <numeric>

#include "core/interner.hpp"
#include "sweep/rules.hpp"

namespace relbdd::sweep {

// A cell is a state with one of its tallies.
struct State {
  size_t first_cell;
  Range tallies;

  size_t cell(int tally) const { return first_cell + (tally - tallies.least); }
};

struct Arc {
  uint32_t from, to, choice : 30, gain : 2;
};

struct Layer {
  explicit Layer(Budget& budget) : states(budget), arcs(budget) {}

  Buffer<State> states;
  Buffer<Arc> arcs;  // From the layer before.
  size_t cells = 0;
};

// Visits each arc of a layer with the runs of cells that it joins: `visit(arc, from, to, length)`.
template <class Visit>
void for_each_run(const Layer& before, const Layer& layer, Pulse& pulse, Visit&& visit) {
  for (const Arc& arc : layer.arcs) {
    const State &from = before.states[arc.from], &to = layer.states[arc.to];
    const Range run = (from.tallies + arc.gain) & to.tallies;
    if (!run.empty()) visit(arc, from.cell(run.least - arc.gain), to.cell(run.least), run.size());
    pulse(8 + run.size());
  }
}

// A layer's arcs by the state that they lead to.
class Incoming {
 public:
  Incoming(Budget& budget, const Layer& layer)
      : firsts_(budget, layer.states.size() + 2), arcs_(budget, layer.arcs.size()) {
    Pulse pulse(budget);
    for (const Arc& arc : layer.arcs) ++firsts_[arc.to + 2], pulse();
    std::partial_sum(firsts_.begin(), firsts_.end(), firsts_.begin());
    for (uint32_t i = 0; i < arcs_.size(); ++i) arcs_[firsts_[layer.arcs[i].to + 1]++] = i, pulse();
  }

  Span<uint32_t> operator[](size_t state) const {
    return {arcs_.data() + firsts_[state], firsts_[state + 1] - firsts_[state]};
  }

 private:
  Buffer<uint32_t> firsts_, arcs_;
};

class LayerBuilder {
 public:
  LayerBuilder(Budget& budget, const Rules& rules, Pulse& pulse)
      : budget_(budget),
        rules_(rules),
        pulse_(pulse),
        keys_(budget),
        next_keys_(budget),
        next_(budget),
        batch_(budget, Interner::kBatch * rules.words()) {}

  int step() const { return step_; }
  const Word* key(size_t state) const { return keys_.data() + state * rules_.words(); }
  size_t states_ahead() const { return next_.states.size(); }

  // The first layer.
  Layer start() {
    step_ = 0;
    keys_.assign(rules_.words());
    Layer first(budget_);
    first.states.push_back({0, {0, 0}});
    first.cells = 1;
    return first;
  }

  // Works on the layer after `last` until the pulse has reached `until`, and says if it is whole.
  // `admit(state, key, move, tallies)` returns the tallies that are worth keeping of an arc.
  template <class Admit>
  bool grow(const Layer& last, uint64_t until, Admit&& admit) {
    if (cursor_ == 0) next_keys_.reset(rules_.words(), last.states.size());
    const auto next = [&] { return &batch_[waiting_ * rules_.words()]; };
    for (; cursor_ < last.states.size() && pulse_.work() < until; ++cursor_) {
      const State& state = last.states[cursor_];
      if (state.tallies.empty()) continue;
      const auto emit = [&](const Move& move) {
        Range tallies = (state.tallies + move.gain) & move.tallies;
        pulse_(kWorkPerMove);
        if (tallies.empty() || (tallies = admit(state, next(), move, tallies)).empty()) return;
        next_.arcs.push_back({cursor_, 0, move.choice, uint32_t(move.gain)});
        ranges_[waiting_] = tallies;
        if (++waiting_ == Interner::kBatch) flush();
      };
      pulse_(rules_.for_each_move(step_, key(cursor_), state.tallies.least, next, emit));
    }
    flush();
    return cursor_ == last.states.size();
  }

  // The layer that `grow` has made whole.
  Layer finish() {
    for (State& state : next_.states) {
      state.first_cell = next_.cells;
      next_.cells += state.tallies.size();
    }
    std::swap(keys_, next_keys_.keys());
    cursor_ = 0;
    budget_.report(double(++step_) / rules_.steps());
    return std::exchange(next_, Layer(budget_));
  }

 private:
  static constexpr size_t kWorkPerMove = 16, kWorkPerLookUp = 24;

  void flush() {
    if (next_.arcs.size() > Interner::kMostKeys) throw OutOfMemory();
    uint32_t ids[Interner::kBatch];
    next_keys_.intern(batch_.data(), waiting_, ids);
    Arc* arcs = next_.arcs.end() - waiting_;
    for (size_t i = 0; i < waiting_; ++i) {
      arcs[i].to = ids[i];
      if (ids[i] == next_.states.size()) next_.states.push_back({0, ranges_[i]});
      Range& own = next_.states[ids[i]].tallies;
      own = {std::min(own.least, ranges_[i].least), std::max(own.most, ranges_[i].most)};
    }
    pulse_(kWorkPerLookUp * std::exchange(waiting_, 0));
  }

  Budget& budget_;
  const Rules& rules_;
  Pulse& pulse_;
  Buffer<Word> keys_;  // Of the last whole layer.
  Interner next_keys_;
  Layer next_;
  Buffer<Word> batch_;
  Range ranges_[Interner::kBatch];
  size_t waiting_ = 0;
  uint32_t cursor_ = 0;
  int step_ = 0;
};

}  // namespace relbdd::sweep
