// The cheapest different images for vertices that no other constraint joins.
#pragma once

#include "optimum/placement.hpp"

namespace relbdd {

// The Hungarian method: each row in turn gets a column, along the cheapest chain of swaps. Unless
// the result is forbidden, `assign(row, column)` is called for each row.
template <class Cost, class CostOf, class Assign>
Cost cheapest_assignment(size_t rows, size_t width, Pulse& pulse, CostOf&& cost, Assign&& assign) {
  constexpr Cost kForbidden = kForbiddenAs<Cost>;
  std::vector<Cost> price(width, 0), distance(width);
  std::vector<int> holder(width, -1), before(width);
  std::vector<char> is_settled(width);
  for (size_t start = 0; start < rows; ++start) {
    std::fill(distance.begin(), distance.end(), kForbidden);
    std::fill(is_settled.begin(), is_settled.end(), false);
    int column = -1;
    for (int i = start; i >= 0; i = holder[column]) {
      const Cost base = column < 0 ? 0 : distance[column] - cost(i, column) - price[column];
      int nearest = -1;
      for (size_t c = 0; c < width; ++c) {
        if (is_settled[c]) continue;
        const Cost own = cost(i, c);
        if (own != kForbidden && base + own + price[c] < distance[c]) {
          distance[c] = base + own + price[c];
          before[c] = column;
        }
        if (nearest < 0 || distance[c] < distance[nearest]) nearest = c;
      }
      pulse(4 * width);
      if (nearest < 0 || distance[nearest] == kForbidden) return kForbidden;
      is_settled[column = nearest] = true;
    }
    for (size_t c = 0; c < width; ++c) {
      if (is_settled[c]) price[c] += distance[column] - distance[c];
    }
    for (; column >= 0; column = before[column]) {
      holder[column] = before[column] < 0 ? int(start) : holder[before[column]];
    }
  }
  Cost total = 0;
  for (size_t c = 0; c < width; ++c) {
    if (holder[c] >= 0) assign(holder[c], c), total += cost(holder[c], c);
  }
  return total;
}

// The images of the idle vertices, among those that the others have left.
template <class Cost>
class IdleAssignment {
 public:
  static constexpr Cost kForbidden = kForbiddenAs<Cost>;

  explicit IdleAssignment(Placement<Cost>& placement) : at_(placement) {
    for (const std::vector<int>& group : at_.layout.idle) {
      std::vector<std::pair<Cost, Vertex>>& values = by_cost_.emplace_back();
      for_each(at_.model.domain(group[0]), at_.model.words(), [&](Vertex v) {
        if (const Cost cost = at_.node_cost(group[0], v); cost != kForbidden)
          values.emplace_back(cost, v);
      });
      at_.pulse(16 * values.size());
      std::sort(values.begin(), values.end());
      // The other vertices cannot push one further down than this.
      values.resize(std::min<size_t>(values.size(), at_.model.pattern_size()));
      vertices_.insert(vertices_.end(), group.begin(), group.end());
    }
  }

  // Writes the images into the row, unless they cost `most` or more.
  Cost solve(Vertex* row, Cost most) {
    Cost apart = 0;
    columns_.clear();
    for (size_t g = 0; g < by_cost_.size(); ++g) {
      const std::vector<int>& group = at_.layout.idle[g];
      size_t taken = 0;
      for (const auto& [cost, v] : by_cost_[g]) {
        if (!at_.is_free(v)) continue;
        if (taken < group.size()) row[group[taken]] = v, apart = capped(apart + cost);
        columns_.push_back(v);
        if (++taken == vertices_.size()) break;
      }
      at_.pulse(by_cost_[g].size());
      if (taken < group.size()) return kForbidden;
    }
    return by_cost_.size() < 2 || apart >= most ? apart : by_augmenting_paths(row);
  }

 private:
  Cost by_augmenting_paths(Vertex* row) {
    std::sort(columns_.begin(), columns_.end());
    columns_.erase(std::unique(columns_.begin(), columns_.end()), columns_.end());
    return cheapest_assignment<Cost>(
        vertices_.size(), columns_.size(), at_.pulse,
        [&](int i, size_t column) { return at_.node_cost(vertices_[i], columns_[column]); },
        [&](int i, size_t column) { row[vertices_[i]] = columns_[column]; });
  }

  Placement<Cost>& at_;
  std::vector<std::vector<std::pair<Cost, Vertex>>> by_cost_;  // For each group.
  std::vector<int> vertices_;
  std::vector<Vertex> columns_;
};

}  // namespace relbdd
