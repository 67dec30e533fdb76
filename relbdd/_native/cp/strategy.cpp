// The tuned strategy. No one setting suits all graphs, so restarts take turns among a few, each
// getting its share of the work. Work is counted, not timed, so every run is the same.
#include "cp/strategy.hpp"

#include <array>
#include <cmath>

#include "core/random.hpp"
#include "core/twins.hpp"

namespace relbdd {
namespace {

struct Setting {
  bool weighs_failures;  // Otherwise smallest domain, then highest degree.
  float degree_bias;     // A value is tried first with odds that grow as exp(bias * degree).
  bool uses_lad;
  int share;  // Of the work, relative to the others.
};

// LAD at every node seldom repays its cost, so it has a small share; its first turn also filters
// the root.
constexpr std::array<Setting, 3> kSettings{
    {{true, 0.2, false, 10}, {false, 0.7, false, 6}, {true, 0.2, true, 1}}};

// A run lasts its term of the Luby sequence times so many units. A node costs far more with LAD,
// so those runs are longer.
constexpr uint64_t kUnitsPerRun = 4, kUnitsPerRunWithLad = 16;
// LAD starts as if it had spent so many units, so that easy problems never pay for it.
constexpr uint64_t kLadHandicap = 2;
// Keeps the runs on a tiny problem from being mostly restarts.
constexpr uint64_t kLeastUnit = 50'000;
// A descent has a step for each vertex, and a step goes over all the domains several times.
constexpr uint64_t kPassesPerStep = 8;
// The noise is looked up by the high bits of a random number, which spares two logarithms.
constexpr int kNoiseBits = 8;

// The unit of a run's length: the work of about one descent, which narrows a domain for each link.
uint64_t unit_of_work(const Model& model) {
  const uint64_t size = model.pattern_size();
  return kLeastUnit + kPassesPerStep * size * size + 2 * model.pattern.heads.size() * model.words();
}

// 1, 1, 2, 1, 1, 2, 4, ...
uint64_t luby(uint64_t i) {
  for (++i; i & (i + 1);) i -= (uint64_t{1} << (63 - __builtin_clzll(i))) - 1;
  return (i + 1) / 2;
}

class TunedStrategy final : public Strategy {
 public:
  TunedStrategy(Budget& budget, const Model& model, bool adds_filters)
      : budget_(budget),
        model_(model),
        adds_filters_(adds_filters && model.injective),
        setting_(kSettings[0]),
        weights_(model.pattern_size()) {
    for (int u = 0; u < model.pattern_size(); ++u) weights_[u] = 1 + model.pattern.degree(u);
    unit_ = unit_of_work(model);
    // The first run has only forward checking, and lasts about as long as setting up more takes.
    deadline_ = unit_ + (model.pattern_size() + model.words()) * model.target_size();
  }

  int choose_vertex(const Domains& domains) override {
    int best = -1;
    float best_score = INFINITY;
    for (int u = 0; u < domains.count(); ++u) {
      const float size = domains.size(u);
      // The degree adds less than 1, so it only breaks ties.
      const float score = setting_.weighs_failures ? size / weights_[u]
                                                   : size + 1 / (2.0f + model_.pattern.degree(u));
      if (score < best_score && size > 1) {
        best = u;
        best_score = score;
      }
    }
    return best;
  }

  // Adding Gumbel noise and sorting is sampling without replacement.
  float priority(Vertex v) override {
    static const auto gumbel = [] {
      std::array<float, 1 << kNoiseBits> table;
      for (size_t i = 0; i < table.size(); ++i)
        table[i] = -std::log(-std::log((i + 0.5) / table.size()));
      return table;
    }();
    random_ = next_congruential(random_);
    return setting_.degree_bias * model_.target.degree(v) +
           (runs_ ? gumbel[random_ >> (64 - kNoiseBits)] : 0);
  }

  void failed(const Domains& domains, int u) override {
    if (!setting_.weighs_failures) return;
    weights_[u] += 1;
    if (domains.last_emptied() >= 0) weights_[domains.last_emptied()] += 1;
  }

  Span<Vertex> pattern_twins() const override { return pattern_twins_; }
  Span<Vertex> target_twins() const override { return target_twins_; }

  bool wants_restart(const Domains& domains) const override {
    return domains.pulse.work() > deadline_;
  }

  void restart(Domains& domains, Propagation& propagation) override {
    const uint64_t now = domains.pulse.work();
    if (runs_++ == 0) {
      prepare(domains, propagation);
      spent_.back() = kLadHandicap * unit_;
    } else {
      spent_[current_] += (now - started_) / setting_.share;
    }
    current_ = std::min_element(spent_.begin(), spent_.end()) - spent_.begin();
    setting_ = kSettings[current_];
    use_lad(domains, propagation, setting_.uses_lad);
    started_ = now;
  }

  void start_run(const Domains& domains) override {
    deadline_ = domains.pulse.work() + unit_ * luby(turns_[current_]++) *
                                           (setting_.uses_lad ? kUnitsPerRunWithLad : kUnitsPerRun);
  }

  // From here on there are no restarts, so the cheap propagators serve better.
  void found_solution(Domains& domains, Propagation& propagation) override {
    use_lad(domains, propagation, false);
  }

 private:
  void prepare(Domains& domains, Propagation& propagation) {
    if (adds_filters_ && suits_path_filter(budget_, model_)) {
      propagation.add_first(path_filter(budget_, model_));
    }
    propagation.add_first(parity_filter(budget_, model_));
    if (model_.injective && model_.ordering.heads.empty() && model_.absent.heads.empty() &&
        !model_.predicates) {
      pattern_twins_ = relbdd::pattern_twins(model_, domains.pulse);
      target_twins_ = relbdd::target_twins(model_, domains.pulse);
    }
  }

  void use_lad(Domains& domains, Propagation& propagation, bool wanted) {
    if (!adds_filters_) return;
    if (wanted && costly_.empty()) {
      for (const char* name : {"alldiff", "lad"}) {
        costly_.push_back(propagation.add(make_filter(budget_, model_, domains, {name}, true)));
      }
    }
    for (const Propagator* propagator : costly_) propagation.enable(propagator, wanted);
    domains.track_removals(wanted);
  }

  Budget& budget_;
  const Model& model_;
  bool adds_filters_;
  Setting setting_;
  size_t current_ = 0;
  std::array<uint64_t, kSettings.size()> spent_{}, turns_{};
  uint64_t unit_, deadline_, started_ = 0, runs_ = 0, random_ = 0;
  std::vector<float> weights_;
  std::vector<Vertex> pattern_twins_, target_twins_;
  std::vector<const Propagator*> costly_;
};

}  // namespace

std::unique_ptr<Strategy> tuned_strategy(Budget& budget, const Model& model, bool adds_filters) {
  return std::make_unique<TunedStrategy>(budget, model, adds_filters);
}

}  // namespace relbdd
