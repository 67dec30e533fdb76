// A mapping that is being made vertex by vertex, and what each further image would cost.
#pragma once

#include "conditions/checks.hpp"
#include "optimum/bounding.hpp"

namespace relbdd {

template <class Cost>
Cost capped(Cost cost) {
  return std::min(cost, kForbiddenAs<Cost>);
}

template <class Cost>
class Placement {
 public:
  static constexpr Cost kForbidden = kForbiddenAs<Cost>;

  // A constraint from the vertex of an earlier step to that of a later one.
  struct Check {
    int step, relation;
    int row;  // Of its costs, or -1 if it is no link.
  };

  struct Step {
    int vertex;
    Check tree{-1, 0, -1};  // To its parent, if it has one.
    std::vector<Check> others{};
    std::vector<int> children{};
    std::vector<int> predicates{};  // Those whose other vertices have earlier steps.
  };

  Placement(Budget& budget, const Model& model, const Layout& layout)
      : model(model),
        layout(layout),
        pulse(budget),
        images(layout.order.size()),
        users(budget, model.target_size()),
        step_of(model.pattern_size(), INT32_MAX),
        predicates(model) {
    for (const int u : layout.order) {
      const int now = step_of[u] = steps.size();
      Step step{u};
      for (const int w : model.pattern[u]) {
        if (step_of[w] >= now) continue;
        const int64_t entry = model.pattern.entry(w, u);
        Check link{step_of[w], model.pattern.tag(entry), layout.link_rows[entry]};
        if (link.step > step.tree.step) std::swap(link, step.tree);
        if (link.step >= 0) step.others.push_back(link);
      }
      for (int before = 0; model.induced && before < now; pulse(8), ++before) {
        if (model.pattern.entry(u, steps[before].vertex) < 0)
          step.others.push_back({before, kApart, -1});
      }
      for (const Adjacency& pairs : {model.ordering, model.absent}) {
        for (const int w : pairs.heads.empty() ? Span<int>() : pairs[u]) {
          if (step_of[w] < now)
            step.others.push_back({step_of[w], pairs.tag(pairs.entry(w, u)), -1});
        }
      }
      step.predicates = predicates.completed_by(u, step_of.data());
      if (step.tree.step >= 0) steps[step.tree.step].children.push_back(now);
      budget.charge(step.others.size() * sizeof(Check));
      steps.push_back(std::move(step));
    }
  }

  int size() const { return steps.size(); }
  bool is_free(Vertex v) const { return !model.injective || !users[v]; }
  void place(int step, Vertex v) { ++users[images[step] = v]; }
  void remove(int step) { --users[images[step]]; }

  Cost node_cost(int u, Vertex v) const {
    if (!has(model.domain(u), v)) return kForbidden;
    return cost_at<Cost>(layout.node_costs.data(),
                         size_t(layout.node_rows[u]) * model.target_size() + v);
  }

  // Forbidden where the link's relation does not hold.
  Cost link_cost(const Check& link, int64_t entry) const {
    return cost_at<Cost>(layout.entry_costs.data(), link.row * model.target.heads.size() + entry);
  }

  // The cost of v itself, and of its checks against the steps below `placed`, but for the tree's.
  Cost own_cost(const Step& step, Vertex v, int placed) {
    Cost cost = node_cost(step.vertex, v);
    for (const Check& check : step.others) {
      if (cost == kForbidden) break;
      if (check.step >= placed) continue;
      pulse(4);
      if (check.row < 0) {
        if (!model.related(check.relation, images[check.step], v)) return kForbidden;
      } else {
        const int64_t entry = model.target.entry(images[check.step], v);
        cost = entry < 0 ? kForbidden : capped(cost + link_cost(check, entry));
      }
    }
    for (const int predicate : step.predicates) {
      if (cost != kForbidden && rules_out(predicate, step.vertex, v, placed)) return kForbidden;
    }
    return cost;
  }

  // Whether the rest of the predicate's scope is among the steps below `placed`, and forbids v.
  bool rules_out(int predicate, int u, Vertex v, int placed) {
    for (const int w : predicates.scope(predicate)) {
      if (w == u) continue;
      if (step_of[w] >= placed) return false;
      predicates.set_image(w, images[step_of[w]]);
    }
    const bool is_allowed = predicates.allows(predicate, u, v);
    pulse(predicates.take_work());
    return !is_allowed;
  }

  const Model model;
  const Layout layout;
  Pulse pulse;
  std::vector<Step> steps;
  std::vector<Vertex> images;  // By step.
  Buffer<int> users;           // By target vertex.
  std::vector<int> step_of;    // By pattern vertex.
  PredicateChecks predicates;
};

}  // namespace relbdd
