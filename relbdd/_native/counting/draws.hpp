// Uniform samples from the caching counter: each choice is made as often as it has solutions.
// The samples go down the tree together, so that a subproblem is counted once for all of them.
#pragma once

#include <map>

#include "core/random.hpp"
#include "counting/worker.hpp"

namespace relbdd {

template <size_t kWords>
class Draws : Worker<kWords> {
  using Base = Worker<kWords>;
  using Part = typename Base::Part;
  using Task = typename Base::Task;
  using Lease = typename Base::Lease;
  using Base::common_, Base::model_, Base::narrowing_, Base::pulse_, Base::shape_;
  using Rows = std::vector<Vertex*>;

 public:
  Draws(CommonState<kWords>& common, uint64_t seed) : Base(common), random_(seed) {}

  Buffer<Vertex> draw_root(Span<Word> domains, size_t count) {
    Buffer<Vertex> images(common_.budget, count * model_.pattern_size());
    Rows rows(count);
    for (size_t i = 0; i < count; ++i) rows[i] = images.data() + i * model_.pattern_size();
    Lease root(*this);
    if (!this->load(domains, root->part)) throw std::logic_error("there is no solution to draw");
    draw_settled(root->part, rows);
    return images;
  }

 private:
  // Vertices without links seldom collide, so a few blind tries mostly spare the branching.
  static constexpr int kBlindTries = 16;

  void draw_settled(Part& part, const Rows& rows) {
    for (Vertex* row : rows) {
      for (const auto& [u, v] : narrowing_.settled) row[u] = v;
    }
    pulse_(rows.size());
    draw(part, rows);
  }

  // May use up `part`.
  void draw(Part& part, const Rows& rows) {
    while (part.count()) {
      const int found = model_.induced ? part.count() : shape_.mark_component(part);
      if (found == part.count()) return draw_connected(part, rows);
      Lease piece(*this);
      shape_.take_component(part, found, piece->part);
      draw_connected(piece->part, rows);
    }
  }

  void draw_connected(Part& part, const Rows& rows) {
    const int links = shape_.count_links(part);
    if (model_.injective && !model_.induced) {
      std::vector<int> free;
      shape_.take_free(part, shape_.count_values_left(part), [&](int u) { free.push_back(u); });
      if (!free.empty()) return draw_free(part, free, rows);
    }
    const bool is_unlinked = part.count() == 1 || (links == 0 && !model_.induced);
    const Rows left = is_unlinked ? draw_blindly(part, rows) : rows;
    if (!left.empty()) draw_by_branching(part, left);
  }

  std::vector<Vertex> listed(const Word* set) {
    std::vector<Vertex> values;
    for_each(set, model_.words(), [&](Vertex v) { values.push_back(v); });
    pulse_(model_.words() + values.size());
    return values;
  }

  // Whether the image of the last of these vertices is that of an earlier one.
  static bool collides(const Vertex* row, const std::vector<int>& vertices, size_t last) {
    return std::any_of(vertices.begin(), vertices.begin() + last,
                       [&](int u) { return row[u] == row[vertices[last]]; });
  }

  static std::vector<int> vertices_of(const Part& part) {
    std::vector<int> vertices(part.count());
    for (int i = 0; i < part.count(); ++i) vertices[i] = part.vertex(i);
    return vertices;
  }

  // The free vertices may take all the values left.
  void draw_free(Part& rest, const std::vector<int>& free, const Rows& rows) {
    const std::vector<Vertex> values = listed(shape_.values_left().data());
    std::vector<int> vertices = vertices_of(rest);
    vertices.insert(vertices.end(), free.begin(), free.end());
    draw(rest, rows);
    for (Vertex* row : rows) {
      for (size_t i = vertices.size() - free.size(); i < vertices.size(); pulse_(i)) {
        row[vertices[i]] = values[random_.place_among(values.size())];
        i += !collides(row, vertices, i);
      }
    }
  }

  // Returns the rows for which every try collided.
  Rows draw_blindly(const Part& part, const Rows& rows) {
    const std::vector<int> vertices = vertices_of(part);
    std::vector<std::vector<Vertex>> values;
    for (int i = 0; i < part.count(); ++i) values.push_back(listed(part.domain(i)));
    const auto succeeds = [&](Vertex* row) {
      for (size_t i = 0; i < vertices.size(); pulse_(++i)) {
        row[vertices[i]] = values[i][random_.place_among(values[i].size())];
        if (model_.injective && collides(row, vertices, i)) return false;
      }
      return true;
    };
    Rows left;
    for (Vertex* row : rows) {
      int tries = 0;
      while (tries < kBlindTries && !succeeds(row)) ++tries;
      if (tries == kBlindTries) left.push_back(row);
    }
    return left;
  }

  // Needs count_links.
  void draw_by_branching(const Part& part, const Rows& rows) {
    Lease level(*this), child(*this);
    Task& task = level->branching;
    this->prepare(part, task);
    const auto assign = [&](Vertex v) {
      return narrowing_.assign(part, task.chosen, v, task.above, child->part);
    };
    std::vector<Natural> ends;
    Natural total;
    for (const Vertex v : task.values) {
      ends.push_back(assign(v) ? total += this->count(child->part) : total);
    }
    std::map<Vertex, Rows> by_value;
    for (Vertex* row : rows) {
      const auto end = std::upper_bound(ends.begin(), ends.end(), random_.below(total));
      by_value[row[part.vertex(task.chosen)] = task.values[end - ends.begin()]].push_back(row);
      pulse_(16);
    }
    for (const auto& [v, own] : by_value) {
      assign(v);
      draw_settled(child->part, own);
    }
    // Any of the twins could have been the one with the least value.
    std::vector<int> twins{part.vertex(task.chosen)};
    for (size_t i = 0; i < task.above.size(); ++i) {
      if (task.above[i]) twins.push_back(part.vertex(i));
    }
    for (Vertex* row : twins.size() > 1 ? Span<Vertex*>(rows) : Span<Vertex*>()) {
      std::swap(row[twins[0]], row[twins[random_.place_among(twins.size())]]);
    }
  }

  Random random_;
};

}  // namespace relbdd
