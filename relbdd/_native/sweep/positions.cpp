// Colours the states of a finished sweep, and counts forward to the cut and backward to it.
#include "sweep/positions.hpp"

namespace relbdd::sweep {
namespace {

constexpr Range kNoRange{1 << 30, -1};
constexpr size_t kKeyWords = 2;  // The state and whether the cut is made; the front open ends.
constexpr size_t kWorkPerStep = 40, kWorkPerRow = 6;

Range hull(Range one, Range other) {
  if (other.empty()) return one;
  return {std::min(one.least, other.least), std::max(one.most, other.most)};
}

// Adds `factor` times each of `count` numbers to as many sums. What overflows is dropped, which
// does no harm, since every result fits.
inline void add_run(Word* __restrict sums, const Word* __restrict values, size_t count,
                    size_t width, Span<Word> factor) {
  if (width == 1) {
    const Word times = factor[0];
    if (times == 1) {
      for (size_t i = 0; i < count; ++i) sums[i] += values[i];
    } else {
      for (size_t i = 0; i < count; ++i) sums[i] += times * values[i];
    }
    return;
  }
  for (size_t limb = 0; limb < factor.size(); ++limb) {
    for (size_t i = 0; factor[limb] && i < count; ++i) {
      add_times(sums + i * width + limb, width - limb, values + i * width, width, factor[limb]);
    }
  }
}

}  // namespace

Positions::Positions(Budget& budget, const Sums& sums, Range fronts)
    : budget_(budget),
      pulse_(budget),
      sums_(sums),
      rules_(sums.rules()),
      fronts_(fronts),
      width_(sums.total().size()),
      keys_(budget, kKeyWords),
      open_ends_(budget, 1),
      counts_(budget, rules_.course().target.heads.size() * fronts.size() * width_) {
  if (rules_.slot_count() > 64) throw std::length_error("the frontier is too wide");
  if (rules_.goal() > UINT16_MAX) throw std::length_error("the path is too long");
  for (int layer = 0; layer <= rules_.steps(); ++layer) stages_.emplace_back(budget);
  find_live_tallies();
  stages_[0].nodes.push_back({0, 0, 0, false, true, 0});
}

bool Positions::advance(uint64_t work) {
  const uint64_t until = pulse_.work() + work;
  const size_t steps = rules_.steps();
  for (; done_ < 4 * steps && pulse_.work() < until; ++done_) {
    const size_t pass = done_ / steps, rising = 1 + done_ % steps, falling = steps + 1 - rising;
    budget_.report(double(done_) / (4 * steps));
    if (pass == 0) colour(rising);
    if (pass == 1) drop_dead_steps(falling);
    if (pass == 2) add_up(rising - 1, true);
    if (pass == 3) {
      add_up(falling, false);
      convolve(stages_[falling - 1], stages_[falling]);
      if (falling < steps) stages_.pop_back();
    }
  }
  return done_ == 4 * steps;
}

void Positions::find_live_tallies() {
  stages_.back().tallies.assign(sums_.layer(rules_.steps()).states.size(),
                                {rules_.goal(), rules_.goal()});
  for (size_t layer = rules_.steps(); layer > 0; --layer) {
    const Layer& before = sums_.layer(layer - 1);
    Buffer<Range>& live = stages_[layer - 1].tallies;
    live.assign(before.states.size(), kNoRange);
    for (const Arc& arc : sums_.layer(layer).arcs) {
      const Range needed = stages_[layer].tallies[arc.to] + -int(arc.gain);
      live[arc.from] = hull(live[arc.from], needed & before.states[arc.from].tallies);
      pulse_(4);
    }
  }
}

void Positions::colour(size_t layer) {
  const Stage& before = stages_[layer - 1];
  Stage& stage = stages_[layer];
  const Chain& chain = rules_.course().chain;
  const Buffer<Arc>& arcs = sums_.layer(layer).arcs;
  // The arcs are in the order of the states that they leave.
  Buffer<uint32_t> firsts(budget_, before.tallies.size() + 1);
  for (const Arc& arc : arcs) ++firsts[arc.from + 1];
  std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
  Buffer<Word> next_open_ends(budget_, stage.tallies.size());
  Buffer<Word> key(budget_, kKeyWords);
  Interner numbers(budget_);
  numbers.reset(kKeyWords, before.nodes.size());

  for (uint32_t from = 0; from < before.nodes.size(); ++from) {
    const Node node = before.nodes[from];
    const Word open = open_ends_[node.state], front = keys_[kKeyWords * from + 1];
    for (uint32_t i = firsts[node.state]; i < firsts[node.state + 1]; ++i) {
      const Arc arc = arcs[i];
      if (((before.tallies[node.state] + arc.gain) & stage.tallies[arc.to]).empty()) continue;
      const Joint* joint = rules_.joint_of(arc.choice);
      Word own = 0, others[2] = {0, 0};
      if (joint) own = Word{1} << rules_.slot_of(joint->vertex);
      const int edges = joint ? joint->count : 0;
      for (int e = 0; e < edges; ++e) others[e] = Word{1} << rules_.slot_of(joint->edges[e].other);
      const Word ahead = others[0] | others[1];
      const Word fresh = edges ? (own | ahead) & ~open : 0;
      const Word next_open = next_open_ends[arc.to] = (open ^ ahead) & ~own;

      // Each subset of the vertices that are reached just now may be the front ones.
      for (Word guess = fresh, more = true; more; more = guess, guess = (guess - 1) & fresh) {
        const Word colours = front | guess;
        const bool is_front = colours & own;
        int cuts = node.is_cut;
        int64_t cut = -1;
        for (int e = 0; e < edges; ++e) {
          if (bool(colours & others[e]) == is_front) continue;
          const Joint::Edge& edge = joint->edges[e];
          cuts += chain.is_oriented && edge.is_outgoing != is_front ? 2 : 1;
          cut = is_front || chain.is_oriented
                    ? edge.entry
                    : rules_.course().target.entry(edge.other, joint->vertex);
        }
        const int gain = popcount(guess);
        const int fronts = node.fewest_front + gain, backs = node.fewest_back + arc.gain - gain;
        if (cuts > 1 || fronts > fronts_.most || backs > rules_.goal() - fronts_.least) continue;
        key[0] = Word{arc.to} << 1 | cuts;
        key[1] = colours & next_open;
        const uint32_t to = numbers.intern(key.data());
        if (to == stage.nodes.size()) {
          stage.nodes.push_back({arc.to, UINT16_MAX, UINT16_MAX, cuts > 0, false, 0});
        }
        Node& next = stage.nodes[to];
        next.fewest_front = std::min<int>(next.fewest_front, fronts);
        next.fewest_back = std::min<int>(next.fewest_back, backs);
        stage.steps.push_back({from, to, arc.choice, uint8_t(arc.gain), uint8_t(gain), cut});
        pulse_(kWorkPerStep);
      }
    }
  }
  std::swap(keys_, numbers.keys());
  std::swap(open_ends_, next_open_ends);
}

void Positions::drop_dead_steps(size_t layer) {
  Stage &before = stages_[layer - 1], &stage = stages_[layer];
  if (layer == stages_.size() - 1) {
    for (Node& node : stage.nodes) node.is_live = node.is_cut;
  }
  size_t kept = 0;
  for (const Step& step : stage.steps) {
    if (!stage.nodes[step.to].is_live) continue;
    before.nodes[step.from].is_live = true;
    stage.steps[kept++] = step;
  }
  pulse_(4 * stage.steps.size());
  stage.steps.resize(kept);
  stage.steps.shrink();
}

void Positions::make_rows(Stage& stage, bool of_cut_nodes) {
  size_t count = 0;
  for (Node& node : stage.nodes) {
    if (!node.is_live || node.is_cut != of_cut_nodes) continue;
    node.first_row = count;
    count += stage.tallies[node.state].size();
  }
  stage.rows.assign(count, {0, kNoRange});
  pulse_(stage.nodes.size() + count);
}

// Calls `visit(tally, row before, row after)` with the numbers of the rows that a step joins.
template <class Visit>
void Positions::for_each_pair_of_rows(const Stage& before, const Stage& after, const Step& step,
                                      Visit&& visit) {
  const Node &from = before.nodes[step.from], &to = after.nodes[step.to];
  const Range earlier = before.tallies[from.state], later = after.tallies[to.state];
  const Range run = earlier & (later + -int(step.gain));
  for (int tally = run.least; tally <= run.most; ++tally) {
    visit(tally, from.first_row + (tally - earlier.least),
          to.first_row + (tally + step.gain - later.least));
  }
  pulse_(kWorkPerRow * (1 + run.size()));
}

// A forward row counts the front vertices so far, and a backward row those still to come.
void Positions::add_up(size_t layer, bool is_forward) {
  Stage& stage = stages_[layer];
  make_rows(stage, !is_forward);
  if (layer == (is_forward ? 0 : size_t(rules_.steps()))) {
    stage.rows.assign(1, {0, {0, 0}});
    stage.cells.assign(width_);
    stage.cells[0] = 1;
    return;
  }
  const Stage& source = stages_[is_forward ? layer - 1 : layer + 1];
  const Stage &before = is_forward ? source : stage, &after = is_forward ? stage : source;
  const int goal = rules_.goal(), most_backs = goal - fronts_.least;
  // Calls `visit(source row, row, fronts, step)` for the fronts of `row` that a step adds to.
  const auto for_each_move = [&](auto&& visit) {
    for (const Step& step : after.steps) {
      const Node& from = before.nodes[step.from];
      if (step.cut >= 0 || from.is_cut == is_forward) continue;
      for_each_pair_of_rows(before, after, step, [&](int tally, size_t earlier, size_t later) {
        const Row& given = source.rows[is_forward ? earlier : later];
        const Range useful = is_forward ? Range{tally + step.gain - most_backs, fronts_.most}
                                        : Range{goal - tally + from.fewest_back - most_backs,
                                                fronts_.most - from.fewest_front};
        const Range fronts = (given.fronts + step.front_gain) & useful;
        if (!fronts.empty()) visit(given, stage.rows[is_forward ? later : earlier], fronts, step);
      });
    }
  };
  for_each_move([](const Row&, Row& row, Range fronts, const Step&) {
    row.fronts = hull(row.fronts, fronts);
  });
  size_t cells = 0;
  for (Row& row : stage.rows) row.first_cell = std::exchange(cells, cells + row.fronts.size());
  stage.cells.assign(cells * width_);
  for_each_move([&](const Row& given, const Row& row, Range fronts, const Step& step) {
    const Word weight = rules_.weight(step.choice);
    const size_t from = given.first_cell + (fronts.least - step.front_gain - given.fronts.least);
    const size_t to = row.first_cell + (fronts.least - row.fronts.least);
    add_run(&stage.cells[to * width_], &source.cells[from * width_], fronts.size(), width_,
            {&weight, 1});
    pulse_(fronts.size() * width_);
  });
}

void Positions::convolve(const Stage& before, const Stage& after) {
  for (const Step& step : after.steps) {
    if (step.cut < 0) continue;
    Word* counts = &counts_[step.cut * fronts_.size() * width_];
    for_each_pair_of_rows(before, after, step, [&](int, size_t earlier, size_t later) {
      const Row &past = before.rows[earlier], &future = after.rows[later];
      if (future.fronts.empty()) return;
      for (int so_far = past.fronts.least; so_far <= past.fronts.most; ++so_far) {
        const int shift = so_far + step.front_gain;
        const Range fronts = (future.fronts + shift) & fronts_;
        const Word* ways = &before.cells[(past.first_cell + so_far - past.fronts.least) * width_];
        if (fronts.empty() || (width_ == 1 && !*ways)) continue;
        const size_t first = future.first_cell + (fronts.least - shift - future.fronts.least);
        add_run(counts + (fronts.least - fronts_.least) * width_, &after.cells[first * width_],
                fronts.size(), width_, {ways, width_});
        pulse_(fronts.size() * width_ * width_);
      }
    });
  }
}

}  // namespace relbdd::sweep
