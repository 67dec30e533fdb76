// How the vertices of a subproblem hang together: its components, its links, and the vertex to
// branch on. What one call finds lasts only until the counter looks at another subproblem.
#pragma once

#include <cmath>
#include <vector>

#include "core/model.hpp"
#include "counting/subproblem.hpp"

namespace relbdd {

template <size_t kWords>
class Shape {
 public:
  using Part = Subproblem<kWords>;

  Shape(const Model& model, Pulse& pulse)
      : model_(model),
        pulse_(pulse),
        place_(model.pattern_size(), -1),
        links_(model.pattern_size()),
        leaves_(model.pattern_size()),
        last_link_(model.pattern_size()),
        seen_(model.words()) {}

  // Flags the vertices that the one with the smallest domain is tied to, by links or by values
  // that they compete for, and returns how many they are.
  int mark_component(const Part& part) {
    const size_t words = part.words();
    in_component_.assign(part.count(), false);
    int start = 0;
    for (int i = 0; i < part.count(); ++i) {
      place_[part.vertex(i)] = i;
      if (part.size(i) < part.size(start)) start = i;
    }
    queue_.clear();
    const auto add = [&](int i) {
      if (i < 0 || in_component_[i]) return;
      in_component_[i] = true;
      queue_.push_back(i);
    };
    add(start);
    std::fill_n(seen_.data(), words, 0);
    for (size_t next = 0; next < queue_.size() && int(queue_.size()) < part.count();) {
      for (; next < queue_.size(); ++next) {
        unite(seen_.data(), part.domain(queue_[next]), words);
        for (const int w : model_.pattern[part.vertex(queue_[next])]) add(place_[w]);
      }
      for (int i = 0; model_.injective && i < part.count(); ++i) {
        if (!in_component_[i] && intersects(seen_.data(), part.domain(i), words)) add(i);
      }
      pulse_(part.count() * (2 + words / 4));
    }
    for (int i = 0; i < part.count(); ++i) place_[part.vertex(i)] = -1;
    return queue_.size();
  }

  // Moves the vertices that `mark_component` has flagged.
  void take_component(Part& part, int found, Part& piece) {
    piece.reset(found);
    int kept = 0;
    for (int i = 0; i < part.count(); ++i) {
      in_component_[i] ? piece.add(part, i) : part.copy(kept++, part, i);
    }
    part.resize(kept);
  }

  // Returns the number of links within the subproblem, counted from both ends.
  int count_links(const Part& part) {
    for (int i = 0; i < part.count(); ++i) {
      place_[part.vertex(i)] = i;
      leaves_[i] = 0;
    }
    int total = 0;
    for (int i = 0; i < part.count(); ++i) {
      int links = 0, last = -1;
      for (const int w : model_.pattern[part.vertex(i)]) {
        links += place_[w] >= 0;
        last = std::max(last, place_[w]);
      }
      total += links_[i] = links;
      last_link_[i] = last;
      if (links == 1) ++leaves_[last];
    }
    for (int i = 0; i < part.count(); ++i) place_[part.vertex(i)] = -1;
    pulse_(4 * part.count() + total);
    return total;
  }

  // How many values are in some domain.
  int count_values_left(const Part& part) {
    const size_t words = part.words();
    std::fill_n(seen_.data(), words, 0);
    for (int i = 0; i < part.count(); ++i) unite(seen_.data(), part.domain(i), words);
    return size_of(seen_.data(), words);
  }

  // Those values, until the next call of `count_values_left` or `mark_component`.
  const std::vector<Word>& values_left() const { return seen_; }

  // A vertex without links that could take any of the values takes whichever the others leave.
  // Removes those, and tells `note` of each. Needs count_links.
  template <class Note>
  int take_free(Part& part, int values, Note&& note) {
    const int before = part.count();
    int kept = 0;
    for (int i = 0; i < before; ++i) {
      if (links_[i] == 0 && part.size(i) == values) {
        note(part.vertex(i));
      } else if (kept++ != i) {
        part.copy(kept - 1, part, i);
      }
    }
    part.resize(kept);
    return before - kept;
  }

  // The smallest domain for its links. Vertices without links are left for the formulas, and so
  // are leaves that have siblings. Needs count_links.
  int choose_vertex(const Part& part) const {
    float best = INFINITY;
    int chosen = 0;
    for (int i = 0; i < part.count(); ++i) {
      const bool waits = links_[i] == 0 || (links_[i] == 1 && leaves_[last_link_[i]] > 1);
      const float score = part.size(i) / (1 + kWeightOfLink * links_[i]) *
                          (waits && !model_.induced ? kLastOfAll : 1);
      if (score < best) {
        best = score;
        chosen = i;
      }
    }
    return chosen;
  }

 private:
  // A choice narrows the domain at the other end of each link, so links make a domain seem smaller.
  static constexpr float kWeightOfLink = 0.25f;
  static constexpr float kLastOfAll = 1e12f;  // More than the size of any domain.

  const Model& model_;
  Pulse& pulse_;
  std::vector<int> place_;  // Of each pattern vertex in the subproblem. All -1 between calls.
  // By place: the links, the neighbours that have no other link, and the place of one neighbour.
  std::vector<int> links_, leaves_, last_link_;
  std::vector<int> queue_;
  std::vector<char> in_component_;
  std::vector<Word> seen_;
};

}  // namespace relbdd
