// Adds up the paths going forward. Marginals and samples then go backward.
#include "sweep/sums.hpp"

#include "core/random.hpp"

namespace relbdd::sweep {

Sums::Sums(Budget& budget, Course course, bool keeps_layers)
    : budget_(budget),
      pulse_(budget),
      rules_(budget, std::move(course)),
      builder_(budget, rules_, pulse_),
      keeps_layers_(keeps_layers) {
  layers_.push_back({builder_.start(), Buffer<Word>(budget, rules_.steps() > 0, 1), 1});
}

bool Sums::advance(uint64_t work) {
  const uint64_t until = pulse_.work() + work;
  const auto all = [](const State&, const Word*, const Move&, Range tallies) { return tallies; };
  while (builder_.step() < rules_.steps()) {
    if (!builder_.grow(layers_.back(), until, all)) return false;
    Counted layer{builder_.finish(), Buffer<Word>(budget_), layers_.back().width};
    while (!add_up(layers_.back(), layer)) ++layer.width;
    if (keeps_layers_) {
      layer.arcs.shrink();
    } else {
      layer.arcs.release();
      layers_.clear();
    }
    layers_.push_back(std::move(layer));
  }
  return true;
}

// False if the layer's numbers need more words.
bool Sums::add_up(const Counted& before, Counted& layer) {
  layer.values.assign(layer.cells * layer.width);
  const size_t width = layer.width, narrower = before.width;
  Word lost = 0;
  for_each_run(before, layer, pulse_, [&](const Arc& arc, size_t from, size_t to, size_t length) {
    const Word weight = rules_.weight(arc.choice);
    const Word* __restrict values = &before.values[from * narrower];
    Word* __restrict sums = &layer.values[to * width];
    if (width == 1 && weight == 1) {
      // The top bit is kept clear, so that an overflow shows without a test of each sum.
      Word all = 0;
      for (size_t i = 0; i < length; ++i) all |= sums[i] += values[i];
      lost |= all >> 63;
      return;
    }
    for (size_t i = 0; i < length; ++i) {
      lost |= add_times(sums + i * width, width, values + i * narrower, narrower, weight);
      lost |= sums[(i + 1) * width - 1] >> 63;
    }
    pulse_(2 * length * width);
  });
  return !lost;
}

// No flow exceeds the total, so whatever overflows its width on the way does not matter.
Buffer<Word> Sums::flows() {
  const size_t width = layers_.back().width;
  Buffer<Word> flows(budget_, rules_.choices() * width), onward(budget_, width), earlier(budget_);
  onward[0] = 1;
  for (size_t step = layers_.size() - 1; step > 0; --step) {
    const Counted& before = layers_[step - 1];
    earlier.assign(before.cells * width);
    const auto visit = [&](const Arc& arc, size_t from, size_t to, size_t length) {
      const Word weight = rules_.weight(arc.choice);
      Word* flow = &flows[arc.choice * width];
      for (size_t i = 0; i < length; ++i) {
        const Word* rest = &onward[(to + i) * width];
        add_times(&earlier[(from + i) * width], width, rest, width, weight);
        for (size_t limb = 0; limb < before.width; ++limb) {
          const Word part = before.values[(from + i) * before.width + limb];
          add_times(flow + limb, width - limb, rest, width, part);
        }
      }
      pulse_(length * width * before.width);
    };
    for_each_run(before, layers_[step], pulse_, visit);
    std::swap(onward, earlier);
  }
  return flows;
}

// All samples walk back together, so that the arcs into a cell are added up only once.
Buffer<int32_t> Sums::sample(size_t count, uint64_t seed) {
  struct Walker {
    uint32_t state;
    int tally, chosen;
    size_t sample;
  };
  const size_t size = rules_.row_size();
  Random random(seed);
  Buffer<uint32_t> choices(budget_, count * size);
  Buffer<Walker> walkers(budget_), sorted(budget_, count);
  for (size_t i = 0; i < count; ++i) walkers.push_back({0, rules_.goal(), 0, i});
  Buffer<size_t> firsts(budget_);
  std::vector<Natural> ends;
  std::vector<Arc> options;
  for (size_t step = layers_.size() - 1; step > 0; --step) {
    const Counted &before = layers_[step - 1], &layer = layers_[step];
    const Incoming incoming(budget_, layer);
    const auto cell_of = [&](const Walker& w) { return layer.states[w.state].cell(w.tally); };
    firsts.assign(layer.cells + 1);
    for (const Walker& walker : walkers) ++firsts[cell_of(walker) + 1], pulse_();
    std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
    for (const Walker& walker : walkers) sorted[firsts[cell_of(walker)]++] = walker, pulse_();
    std::swap(walkers, sorted);

    size_t cell = layer.cells;
    for (Walker& walker : walkers) {
      if (std::exchange(cell, cell_of(walker)) != cell_of(walker)) {
        ends.clear();
        options.clear();
        for (const uint32_t i : incoming[walker.state]) {
          const Arc arc = layer.arcs[i];
          const State& from = before.states[arc.from];
          const int tally = walker.tally - arc.gain;
          pulse_(8);
          if (!from.tallies.holds(tally)) continue;
          Natural paths(Span<Word>(&before.values[from.cell(tally) * before.width], before.width));
          if (paths.is_zero()) continue;
          if (const Word weight = rules_.weight(arc.choice); weight > 1) paths *= weight;
          if (!ends.empty()) paths += ends.back();
          ends.push_back(std::move(paths));
          options.push_back(arc);
        }
      }
      const auto drawn =
          ends.size() == 1 ? ends.begin()
                           : std::upper_bound(ends.begin(), ends.end(), random.below(ends.back()));
      const Arc arc = options[drawn - ends.begin()];
      if (arc.choice != rules_.idle()) choices[walker.sample * size + walker.chosen++] = arc.choice;
      walker.state = arc.from;
      walker.tally -= arc.gain;
      pulse_(16);
    }
  }
  Buffer<int32_t> rows(budget_, count * size);
  for (size_t i = 0; i < count; ++i, pulse_(size)) {
    rules_.write_row({&choices[i * size], size}, &rows[i * size]);
  }
  return rows;
}

}  // namespace relbdd::sweep
