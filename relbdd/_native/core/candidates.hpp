// The possible images of one pattern vertex, given those of others, found from neighbour lists
// alone. Large sparse targets are compiled with this.
#pragma once

#include "core/model.hpp"

namespace relbdd {

class Candidates {
 public:
  // `position[w]` says where the image of w will be; those below `known` are given.
  Candidates(const Model& model, int vertex, Span<int> position, int known)
      : model_(&model), vertex_(vertex), known_(known) {
    model.pattern.for_each(vertex, [&](int w, int) {
      if (position[w] >= known) return;
      links_.push_back({position[w], model.pattern.tag(model.pattern.entry(w, vertex))});
    });
    model.for_each_aside(vertex, [&](int w, int relation) {
      if (position[w] < known) asides_.push_back({position[w], relation});
    });
    for (const int middle : links_.empty() ? model.pattern[vertex] : Span<int>()) {
      for (const int w : model.pattern[middle]) {
        if (position[w] < known) two_steps_from_ = position[w];
      }
    }
    std::sort(links_.begin(), links_.end(), [](Check a, Check b) { return a.at < b.at; });
  }

  // Replaces `found` by the candidates, in increasing order. An image may be -1 if it is known
  // not to matter. If the vertex `has_no_link` to a known one, the caller may put a sorted part of
  // its domain into `found` and say that it `is_begun`.
  void list(const Vertex* images, Buffer<Vertex>& found, Pulse& pulse,
            bool is_begun = false) const {
    const Model& model = *model_;
    const Word* domain = model.domain(vertex_);
    const auto degree = [&](Check link) { return model.target.degree(images[link.at]); };
    const auto smallest = std::min_element(links_.begin(), links_.end(),
                                           [&](Check a, Check b) { return degree(a) < degree(b); });
    if (!is_begun) found.clear();
    if (is_begun) {
      pulse(found.size());
    } else if (two_steps_from_ >= 0) {
      list_two_steps_from(images[two_steps_from_], found, pulse);
      keep(found, [&](Vertex v) { return has(domain, v); });
    } else if (links_.empty()) {
      for_each(domain, model.words(), [&](Vertex v) { found.push_back(v); });
      pulse(model.words());
    } else {
      found.resize(degree(*smallest));
      size_t size = 0;
      model.for_each_related(smallest->relation, images[smallest->at], [&](Vertex v) {
        found[size] = v;
        size += has(domain, v);
      });
      pulse(found.size());
      found.resize(size);
    }
    pulse(1 + known_ + found.size() * (1 + links_.size() + model.induced * known_));
    for (const Check aside : asides_) {
      keep(found, [&](Vertex v) { return model.related(aside.relation, v, images[aside.at]); });
    }
    for (const Check& link : links_) {
      if (&link != &*smallest) keep_related(found, link.relation, images[link.at]);
    }
    auto link = links_.begin();
    for (int at = 0; at < known_ && !found.empty(); ++at) {
      const bool linked = link != links_.end() && link->at == at;
      link += linked;
      if (linked || images[at] < 0) continue;
      if (model.induced) keep_related(found, kApart, images[at]);
      if (model.injective) remove(found, images[at]);
    }
  }

  bool has_no_link() const { return links_.empty(); }

  // About how many neighbours `list` looks at.
  size_t cost(const Vertex* images) const {
    const Adjacency& target = model_->target;
    size_t cost = 0;
    for (const Check link : links_) cost += target.degree(images[link.at]);
    if (two_steps_from_ < 0) return links_.empty() ? model_->target_size() : cost;
    for (const Vertex middle : target[images[two_steps_from_]]) cost += 4 * target.degree(middle);
    return cost;
  }

 private:
  // Sorting costs about as much for each vertex as clearing and reading so many words of a set.
  static constexpr size_t kWordsPerSortedEnd = 16;

  struct Check {
    int at, relation;
  };

  void list_two_steps_from(Vertex start, Buffer<Vertex>& found, Pulse& pulse) const {
    const Adjacency& target = model_->target;
    for (const Vertex middle : target[start])
      found.append(target[middle].data(), target.degree(middle));
    if (found.size() * kWordsPerSortedEnd < model_->words()) {
      pulse(16 * found.size());
      std::sort(found.begin(), found.end());
      return found.resize(std::unique(found.begin(), found.end()) - found.data());
    }
    pulse(2 * found.size() + model_->words());
    std::vector<Word> ends(model_->words());
    for (const Vertex v : found) insert(ends.data(), v);
    found.clear();
    for_each(ends.data(), ends.size(), [&](Vertex v) { found.push_back(v); });
  }

  template <class Test>
  static void keep(Buffer<Vertex>& found, Test&& test) {
    size_t size = 0;
    for (const Vertex v : found) {
      found[size] = v;
      size += test(v);
    }
    found.resize(size);
  }

  static void remove(Buffer<Vertex>& found, Vertex v) {
    Vertex* at = std::lower_bound(found.begin(), found.end(), v);
    if (at != found.end() && *at == v)
      found.resize(std::copy(at + 1, found.end(), at) - found.data());
  }

  void keep_related(Buffer<Vertex>& found, int relation, Vertex from) const {
    const Adjacency& target = model_->target;
    const Span<Vertex> row = target[from];
    if (row.size() > kHeadsPerLookUp * found.size()) {
      return keep(found, [&](Vertex v) { return model_->related(relation, from, v); });
    }
    const Vertex* head = row.begin();
    keep(found, [&](Vertex v) {
      while (head != row.end() && *head < v) ++head;
      if (head == row.end() || *head != v) return relation == kApart;
      return relation != kApart && model_->holds(relation, target.tag(head - target.heads.data()));
    });
  }

  const Model* model_;
  int vertex_, known_;
  int two_steps_from_ = -1;  // Without links: the place of a vertex that shares a neighbour.
  std::vector<Check> links_, asides_;
};

}  // namespace relbdd
