// A lower bound on what the remaining steps cost: min-plus over a spanning forest of the pattern.
//
// Images need not differ, but a vertex avoids the images of its grandparent and its siblings. The
// rest is priced instead (Lagrange): each use of a target vertex pays a toll, and one toll for each
// vertex is paid back. Any tolls give a bound, and subgradient steps look for the best.
#pragma once

#include <cmath>

#include "optimum/placement.hpp"

namespace relbdd {

template <class Cost>
class Relaxation {
 public:
  static constexpr Cost kForbidden = kForbiddenAs<Cost>;
  using Step = typename Placement<Cost>::Step;

  Relaxation(Budget& budget, Placement<Cost>& placement)
      : tolls(budget, placement.model.target_size()),
        at_(placement),
        target_(placement.model.target),
        back_(budget, target_.heads.size()),
        uses_(budget, target_.size()),
        heading_(budget, target_.size()) {
    Buffer<int64_t> next(budget);
    next.append(target_.offsets.data(), target_.size());
    for (size_t e = 0; e < back_.size(); ++e) back_[e] = next[target_.heads[e]]++;
    for (const Step& step : at_.steps) {
      tables_.push_back({Buffer<Vertex>(budget), Buffer<Cost>(budget, target_.size(), kForbidden),
                         Buffer<Cost>(budget, step.tree.step < 0 ? target_.size() : back_.size())});
      at_.pulse(back_.size());
    }
  }

  // Takes the images of the steps below `placed` as given.
  void start(int placed) {
    placed_ = placed;
    for (int s = placed; s < at_.size(); ++s) list_values(s);
    for (Vertex v = 0; v < target_.size(); ++v) {
      if (!at_.is_free(v)) tolls[v] = 0;
    }
    at_.pulse(target_.size());
  }

  // Works out the tables under the present tolls, and returns the bound.
  Cost solve() {
    for (int s = at_.size() - 1; s >= placed_; --s) fill(s);
    std::fill(uses_.begin(), uses_.end(), 0);
    Cost total = price_idle();
    constant = total;
    for (int s = placed_; s < at_.size(); ++s) {
      if (at_.steps[s].tree.step >= placed_) continue;
      const auto [least, v] = tables_[s].least = cheapest(s);
      if ((total = capped(total + least)) == kForbidden) return kForbidden;
      follow(s, v);
    }
    for (const Cost& toll : tolls) total -= toll, constant -= toll;
    at_.pulse(target_.size());
    return total;
  }

  // Moves the tolls so that the bound would rise by `gain` if nothing else changed. False if they
  // cannot be bettered: the relaxed solution is a true one, and wastes no toll.
  bool improve(double gain, bool is_first) {
    double norm = 0, room = kMostTolls;
    bool can_rise = false;
    for (Vertex v = 0; v < target_.size(); ++v) {
      const int slope = uses_[v] > 0 || tolls[v] > 0 ? uses_[v] - 1 : 0;
      can_rise |= slope != 0;
      double& heading = heading_[v] = slope + (is_first ? 0 : kMomentum * heading_[v]);
      if (heading < 0 && tolls[v] == 0) heading = 0;
      norm += heading * heading;
      room -= tolls[v];
    }
    for (Vertex v = 0; can_rise && norm > 0 && v < target_.size(); ++v) {
      const double change = std::clamp(gain / norm * heading_[v], -kMostTolls, std::max(room, 0.0));
      tolls[v] = std::max<Cost>(0, tolls[v] + Cost(change));
      room -= std::max(change, 0.0);
    }
    at_.pulse(2 * target_.size());
    return can_rise && norm > 0;
  }

  // The least cost of a step's subtree with tolls, its parent's image being at the entry's tail; or
  // for a step without a parent, at an image.
  Cost subtree(int s, int64_t place, Vertex v) const {
    return tables_[s].own[v] == kForbidden ? kForbidden : tables_[s].subtree[place];
  }
  // The part of that which is for the step's own image, without its toll.
  Cost own(int s, Vertex v) const { return tables_[s].own[v]; }
  Span<Vertex> values(int s) const { return tables_[s].values; }
  // For a step whose parent is not among the remaining ones.
  Cost least(int s) const { return tables_[s].least.first; }

  // The best free image of a step whose parent, if any, is placed.
  std::pair<Cost, Vertex> cheapest(int s) {
    std::pair<Cost, Vertex> best{kForbidden, -1};
    for_each_image(s, [&](Vertex v, int64_t place) {
      if (const Cost cost = subtree(s, place, v); cost < best.first) best = {cost, v};
    });
    return best;
  }

  template <class Visit>
  void for_each_image(int s, Visit&& visit) {
    if (const int parent = at_.steps[s].tree.step; parent >= 0) {
      const Vertex from = at_.images[parent];
      for (int64_t e = target_.offsets[from]; e < target_.offsets[from + 1]; ++e) {
        if (at_.is_free(target_.heads[e])) visit(target_.heads[e], e);
      }
      return at_.pulse(2 * target_.degree(from));
    }
    for (const Vertex v : values(s)) {
      if (at_.is_free(v)) visit(v, v);
    }
    at_.pulse(2 * values(s).size());
  }

  Buffer<Cost> tolls;
  Cost constant = 0;  // What the idle vertices add to the bound, less the tolls paid back.

 private:
  static constexpr double kMostTolls = 0x1p59;  // In all, which keeps every sum within a word.
  static constexpr double kMomentum = 0.6;      // It damps the zigzag of plain subgradient steps.
  static constexpr size_t kMostSiblings = 4;    // More are not kept apart: that takes a factorial.

  struct Table {
    Buffer<Vertex> values;  // Those that the step can reach; `own` is forbidden at all others.
    Buffer<Cost> own, subtree;
    std::pair<Cost, Vertex> least{};
  };

  struct Option {
    Cost cost;
    Vertex image;
  };

  using Chosen = std::array<Vertex, kMostSiblings>;

  void list_values(int s) {
    const Step& step = at_.steps[s];
    Table& table = tables_[s];
    for (const Vertex v : table.values) table.own[v] = kForbidden;
    table.values.clear();
    const auto consider = [&](Vertex v) {
      if (table.own[v] != kForbidden || !at_.is_free(v)) return;
      Cost cost = at_.own_cost(step, v, placed_);
      for (const auto& check : step.others) {
        if (check.step < placed_ || check.row < 0 || cost == kForbidden) continue;
        // A link outside the forest costs at least its cheapest way to here.
        Cost least = kForbidden;
        for (int64_t e = target_.offsets[v]; e < target_.offsets[v + 1]; ++e) {
          if (tables_[check.step].own[target_.heads[e]] == kForbidden) continue;
          least = std::min(least, at_.link_cost(check, back_[e]));
        }
        cost = capped(cost + least);
        at_.pulse(target_.degree(v));
      }
      if ((table.own[v] = cost) != kForbidden) table.values.push_back(v);
    };
    const int parent = step.tree.step;
    if (parent < 0) for_each(at_.model.domain(step.vertex), at_.model.words(), consider);
    const Span<Vertex> tails = parent < 0         ? Span<Vertex>()
                               : parent < placed_ ? Span<Vertex>(&at_.images[parent], 1)
                                                  : values(parent);
    for (const Vertex tail : tails) {
      for (int64_t e = target_.offsets[tail]; e < target_.offsets[tail + 1]; ++e) {
        if (at_.link_cost(step.tree, e) != kForbidden) consider(target_.heads[e]);
      }
      at_.pulse(1 + target_.degree(tail));
    }
    at_.pulse(table.values.size());
  }

  void fill(int s) {
    const Step& step = at_.steps[s];
    Table& table = tables_[s];
    const size_t count = step.children.size();
    const bool keeps_apart = at_.model.injective && count <= kMostSiblings;
    for (const Vertex v : table.values) {
      Chosen chosen, spare;
      const Cost own = table.own[v] + tolls[v], below = arrange(step, v, -1, chosen);
      at_.pulse((1 + count) * (1 + target_.degree(v)));
      if (step.tree.step < 0) {
        table.subtree[v] = capped(capped(own) + below);
        continue;
      }
      for (int64_t e = target_.offsets[v]; e < target_.offsets[v + 1]; ++e) {
        const Vertex parent = target_.heads[e];
        const bool clashes = keeps_apart && std::count(&chosen[0], &chosen[0] + count, parent);
        const Cost rest = clashes ? best_from(0, count, parent, spare) : below;
        table.subtree[back_[e]] =
            capped(capped(capped(own) + rest) + at_.link_cost(step.tree, back_[e]));
      }
    }
  }

  // The least cost of the children of a step at v, if none takes `avoided`. Sets options_.
  Cost arrange(const Step& step, Vertex v, Vertex avoided, Chosen& chosen) {
    const size_t count = step.children.size();
    const bool keeps_apart = at_.model.injective && count <= kMostSiblings;
    const size_t kept = keeps_apart ? count + 1 : 1;
    Cost total = 0;
    for (size_t i = 0; i < count; ++i) {
      Option* best = options_[keeps_apart ? i : 0].data();
      std::fill_n(best, kept, Option{kForbidden, -2});
      for (int64_t e = target_.offsets[v]; e < target_.offsets[v + 1]; ++e) {
        Option option{subtree(step.children[i], e, target_.heads[e]), target_.heads[e]};
        for (size_t j = 0; j < kept; ++j) {
          if (option.cost < best[j].cost) std::swap(option, best[j]);
        }
      }
      total = capped(total + best[0].cost);
    }
    return keeps_apart ? best_from(0, count, avoided, chosen) : total;
  }

  // The cheapest different options for the children from the i-th on.
  Cost best_from(size_t i, size_t count, Vertex avoided, Chosen& chosen) const {
    if (count == 1) {
      const Option& option = options_[0][options_[0][0].image == avoided];
      return chosen[0] = option.image, option.cost;
    }
    if (i >= std::min(count, kMostSiblings)) return 0;
    Cost best = kForbidden;
    std::fill(chosen.begin() + i, chosen.end(), -2);
    Chosen trial = chosen;
    for (size_t j = 0; j <= count && options_[i][j].cost < best; ++j) {
      const Vertex image = trial.at(i) = options_[i][j].image;
      if (image == avoided || std::count(trial.data(), trial.data() + i, image)) continue;
      const Cost cost = options_[i][j].cost + best_from(i + 1, count, avoided, trial);
      if (cost < best) best = cost, chosen = trial;
    }
    return best;
  }

  // Counts the images of the relaxed solution of a subtree.
  void follow(int top, Vertex image) {
    for (pending_.assign(1, {top, image, -1}); !pending_.empty();) {
      const auto [s, v, above] = pending_.back();
      pending_.pop_back();
      ++uses_[v];
      const Step& step = at_.steps[s];
      Chosen chosen;
      const bool keeps_apart = at_.model.injective && step.children.size() <= kMostSiblings;
      if (keeps_apart) arrange(step, v, above, chosen);
      for (size_t i = 0; i < step.children.size(); ++i) {
        Option best{kForbidden, keeps_apart ? chosen[i] : -1};
        for (int64_t e = target_.offsets[v]; !keeps_apart && e < target_.offsets[v + 1]; ++e) {
          const Cost cost = subtree(step.children[i], e, target_.heads[e]);
          if (cost < best.cost) best = {cost, target_.heads[e]};
        }
        pending_.push_back({step.children[i], best.image, v});
      }
    }
  }

  // Each group takes its cheapest free images.
  Cost price_idle() {
    Cost total = 0;
    for (const std::vector<int>& group : at_.layout.idle) {
      idle_options_.clear();
      for (Vertex v = 0; v < target_.size(); ++v) {
        const Cost cost = at_.is_free(v) ? at_.node_cost(group[0], v) : kForbidden;
        if (cost != kForbidden) idle_options_.emplace_back(cost + tolls[v], v);
      }
      at_.pulse(4 * target_.size());
      if (idle_options_.size() < group.size()) return kForbidden;
      const auto end = idle_options_.begin() + group.size();
      std::nth_element(idle_options_.begin(), end - 1, idle_options_.end());
      for (auto option = idle_options_.begin(); option != end; ++option) {
        total = capped(total + option->first);
        ++uses_[option->second];
      }
    }
    return total;
  }

  Placement<Cost>& at_;
  const Adjacency target_;
  int placed_ = 0;
  std::vector<Table> tables_;
  Buffer<int64_t> back_;  // For each entry, the one that leads back.
  Buffer<int> uses_;
  Buffer<double> heading_;
  std::array<std::array<Option, kMostSiblings + 1>, kMostSiblings> options_;
  std::vector<std::array<int, 3>> pending_;
  std::vector<std::pair<Cost, Vertex>> idle_options_;
};

}  // namespace relbdd
