// The passes of the beam, and the way back through the layers to the best paths.
#include "sweep/cheapest.hpp"

#include <limits>
#include <tuple>

namespace relbdd::sweep {
namespace {

constexpr int64_t kUnreached = std::numeric_limits<int64_t>::max();
// Cells for each number of vertices placed. The passes before the last then cost a fraction of it.
constexpr size_t kFirstBeam = 8, kBeamGrowth = 8;

}  // namespace

Cheapest::Cheapest(Budget& budget, Course course, size_t wanted)
    : budget_(budget),
      pulse_(budget),
      rules_(budget, std::move(course)),
      builder_(budget, rules_, pulse_),
      bounds_(budget, rules_, pulse_),
      wanted_(wanted),
      beam_(kFirstBeam),
      limit_(kUnreached - 1),
      arc_costs_(budget),
      costs_(budget),
      rows_(budget) {
  start_pass();
}

void Cheapest::start_pass() {
  layers_.clear();
  layers_.push_back({builder_.start(), Buffer<int64_t>(budget_, 1), Buffer<int64_t>(budget_)});
  bounds_.start();
  is_exact_ = true;
  is_done_ = !rules_.steps() || bounds_.of_tally(0) + bounds_.of_stock(0) > limit_;
  if (!is_done_) bounds_.pass(0);
}

bool Cheapest::advance(uint64_t work) {
  const uint64_t until = pulse_.work() + work;
  const auto admit = [&](const State& state, const Word* key, const Move& move, Range tallies) {
    const Bound room = limit_ - move.cost - bounds_.of_stock(rules_.stock(key));
    const auto is_too_dear = [&](int tally) {
      const int64_t value = layers_.back().values[state.cell(tally - move.gain)];
      return value == kUnreached || value + bounds_.of_tally(tally) > room;
    };
    while (!tallies.empty() && is_too_dear(tallies.least)) ++tallies.least;
    while (!tallies.empty() && is_too_dear(tallies.most)) --tallies.most;
    if (!tallies.empty()) arc_costs_.push_back(move.cost);
    return tallies;
  };
  while (!is_done_) {
    if (!builder_.grow(layers_.back(), until, admit)) return false;
    finish_layer();
    if (builder_.step() < rules_.steps()) {
      bounds_.pass(builder_.step());
      continue;
    }
    // A bound that a wider beam did not improve is likely the best, and only wants its proof.
    const bool is_settled = !collect() && costs_.size() == wanted_;
    beam_ = std::min(beam_ * kBeamGrowth * (is_settled ? kBeamGrowth : 1), kMostBufferBytes >> 8);
    if (!(is_done_ = is_exact_)) start_pass();
  }
  layers_.clear();
  return true;
}

void Cheapest::finish_layer() {
  Priced layer{builder_.finish(), Buffer<int64_t>(budget_),
               std::exchange(arc_costs_, Buffer<int64_t>(budget_))};
  const Priced& before = layers_.back();
  layer.values.assign(layer.cells, kUnreached);
  for_each_run(before, layer, pulse_, [&](const Arc& arc, size_t from, size_t to, size_t length) {
    const int64_t cost = layer.arc_costs[&arc - layer.arcs.data()];
    const int64_t* __restrict values = &before.values[from];
    int64_t* __restrict least = &layer.values[to];
    for (size_t i = 0; i < length; ++i) {
      least[i] = std::min(least[i], values[i] == kUnreached ? kUnreached : values[i] + cost);
    }
  });
  narrow(layer);
  layers_.push_back(std::move(layer));
}

// Cells compete only with those that have placed as much, since the bound favours doing nothing.
void Cheapest::narrow(Priced& layer) {
  if (layer.cells <= beam_) return;
  struct Entrant {
    double bound;
    int occupied;
    size_t cell;

    bool operator<(const Entrant& other) const {
      return std::tie(bound, occupied, cell) < std::tie(other.bound, other.occupied, other.cell);
    }
  };
  std::vector<Buffer<Entrant>> heats;
  for (int placed = 0; placed <= rules_.pattern_size(); ++placed) heats.emplace_back(budget_);
  for (size_t i = 0; i < layer.states.size(); ++i) {
    const State& state = layer.states[i];
    const int stock = rules_.stock(builder_.key(i)), occupied = rules_.occupied(builder_.key(i));
    for (int tally = state.tallies.least; tally <= state.tallies.most; ++tally) {
      int64_t& value = layer.values[state.cell(tally)];
      const Bound bound = value + bounds_.of_tally(tally) + bounds_.of_stock(stock);
      if (bound > limit_) value = kUnreached;
      if (value == kUnreached) continue;
      const Entrant entrant{double(int64_t(bound)), occupied, state.cell(tally)};
      heats[rules_.vertices_placed(stock, tally)].push_back(entrant);
    }
    pulse_(8 * state.tallies.size());
  }
  for (Buffer<Entrant>& heat : heats) {
    pulse_(1 + heat.size());
    if (heat.size() <= beam_) continue;
    is_exact_ = false;
    std::nth_element(heat.begin(), &heat[beam_], heat.end());
    for (size_t i = beam_; i < heat.size(); ++i) layer.values[heat[i].cell] = kUnreached;
    pulse_(8 * heat.size());
  }
  for (State& state : layer.states) {
    Range& own = state.tallies;
    const auto is_dropped = [&](int tally) {
      return layer.values[state.cell(tally)] == kUnreached;
    };
    while (!own.empty() && is_dropped(own.most)) --own.most;
    while (!own.empty() && is_dropped(own.least)) ++own.least, ++state.first_cell;
  }
}

// Best first from the last layer back, which the values guide exactly. True if it found any.
bool Cheapest::collect() {
  struct Suffix {
    int64_t cost;
    size_t rest;
    uint32_t state, choice;
    int step, tally;
  };
  struct Open {
    int64_t whole;
    size_t suffix;

    // Of equals the latest comes first, so that ties are followed to their end one at a time.
    bool operator<(const Open& other) const {
      return std::tie(other.whole, suffix) < std::tie(whole, other.suffix);
    }
  };
  if (!layers_.back().cells || layers_.back().values[0] > limit_) return false;
  std::vector<Incoming> incoming;
  for (const Priced& layer : layers_) incoming.emplace_back(budget_, layer);
  Buffer<Suffix> suffixes(budget_, 1, {0, 0, 0, rules_.idle(), rules_.steps(), rules_.goal()});
  Buffer<Open> heap(budget_, 1, {layers_.back().values[0], 0});
  Buffer<int64_t> costs(budget_);
  Buffer<int32_t> rows(budget_);
  std::vector<uint32_t> choices;
  while (!heap.empty() && costs.size() < wanted_) {
    std::pop_heap(heap.begin(), heap.end());
    const size_t at = heap.back().suffix;
    const Suffix suffix = suffixes[at];
    heap.pop_back();
    if (suffix.step == 0) {
      choices.clear();
      for (size_t i = at; i; i = suffixes[i].rest) {
        if (suffixes[i].choice != rules_.idle()) choices.push_back(suffixes[i].choice);
      }
      costs.push_back(suffix.cost);
      rules_.write_row(choices, rows.extend(rules_.row_size()));
      continue;
    }
    const Priced &before = layers_[suffix.step - 1], &layer = layers_[suffix.step];
    for (const uint32_t i : incoming[suffix.step][suffix.state]) {
      const Arc arc = layer.arcs[i];
      const State& from = before.states[arc.from];
      const int tally = suffix.tally - arc.gain;
      pulse_(32);
      if (!from.tallies.holds(tally) || before.values[from.cell(tally)] == kUnreached) continue;
      const int64_t cost = suffix.cost + layer.arc_costs[i];
      const int64_t whole = cost + before.values[from.cell(tally)];
      if (whole > limit_) continue;
      heap.push_back({whole, suffixes.size()});
      std::push_heap(heap.begin(), heap.end());
      suffixes.push_back({cost, at, arc.from, arc.choice, suffix.step - 1, tally});
    }
  }
  // Those beyond the limit were not sought again, so they still count.
  const size_t size = rules_.row_size();
  for (size_t i = 0; i < costs_.size() && costs.size() < wanted_; ++i) {
    if (costs_[i] <= limit_) continue;
    costs.push_back(costs_[i]);
    rows.append(&rows_[i * size], size);
  }
  // A beam may miss what a narrower one found. An exact pass misses nothing.
  if (costs.size() < costs_.size()) return false;
  costs_ = std::move(costs);
  rows_ = std::move(rows);
  if (costs_.size() == wanted_) limit_ = Bound{costs_.back()} - 1;
  return true;
}

}  // namespace relbdd::sweep
