// The layers of a block order whose states are images, with candidates from neighbour lists.
#include <map>

#include "bdd/block.hpp"
#include "bdd/set_layers.hpp"
#include "bdd/word_lists.hpp"
#include "core/candidates.hpp"

namespace relbdd {
namespace {

using Image [[gnu::may_alias]] = Vertex;

// A state holds the images of the first `step` vertices of the order. To make equal subproblems
// equal states, images that play the same part from here on are sorted, and those that play none
// are -1.
class ListLayer final : public Layer {
 public:
  ListLayer(const Model& model, Span<int> order, Span<int> position, int step, const Word* wanted,
            Span<uint32_t> codes, int bits)
      : Layer(step * bits, step + 1 == int(order.size()) ? bits - bits_within_word(bits) : bits,
              step + 1 == int(order.size()) ? 1 : step / 2 + 1),
        model_(model),
        candidates_(model, order[step], position, step),
        step_(step),
        is_last_(step + 1 == int(order.size())),
        wanted_(wanted),
        codes_(codes) {
    std::map<std::vector<std::pair<int, int>>, std::vector<int>> by_part;
    std::vector<std::pair<int, int>> part;
    for (int at = 0; at <= step; ++at) {
      part.clear();
      const auto note = [&](int w, int relation) {
        if (position[w] > step) part.emplace_back(w, relation);
      };
      model.pattern.for_each(order[at], note);
      if (step + 2 == int(order.size()) && !part.empty()) last_link_ = at;
      model.for_each_aside(order[at], note);
      (part.empty() ? spent_ : by_part[part]).push_back(at);
    }
    for (const auto& group : by_part) {
      if (group.second.size() > 1) groups_.push_back(group.second);
    }
  }

  void expand(const Word* state, Children& children) const override {
    const Image* images = reinterpret_cast<const Image*>(state);
    Buffer<Vertex>& found = children.scratch;
    candidates_.list(images, found, children.pulse);
    if (is_last_) {
      WordEdges edges(children);
      for (const Vertex v : found) edges.add(codes_[v]);
      return edges.finish();
    }
    for (const Vertex v : found) {
      children.key()[child_words - 1] = 0;
      Image* child = reinterpret_cast<Image*>(children.key());
      for (int at = 0; at < step_; ++at) child[at] = images[at];
      child[step_] = v;
      if (!model_.induced) {
        for (const int at : spent_) child[at] = may_collide(child, child[at]) ? child[at] : -1;
      }
      sort_at(child, spent_);
      for (const std::vector<int>& group : groups_) sort_at(child, group);
      children.add(codes_[v]);
    }
  }

  size_t cost(const Word* state) const override {
    return 4 + candidates_.cost(reinterpret_cast<const Image*>(state));
  }

 private:
  // Whether a vertex that is still to be mapped could want the image `v`.
  bool may_collide(const Image* images, Vertex v) const {
    if (v < 0 || !model_.injective || !has(wanted_, v)) return false;
    return last_link_ < 0 || model_.target.entry(images[last_link_], v) >= 0;
  }

  // An insertion sort, since the parent's images were nearly in order.
  static void sort_at(Image* images, const std::vector<int>& places) {
    for (size_t i = 1; i < places.size(); ++i) {
      for (size_t j = i; j > 0 && images[places[j - 1]] > images[places[j]]; --j) {
        const Vertex image = images[places[j]];  // std::swap would forget that these may alias.
        images[places[j]] = images[places[j - 1]];
        images[places[j - 1]] = image;
      }
    }
  }

  const Model& model_;
  Candidates candidates_;
  int step_;
  bool is_last_;
  const Word* wanted_;  // The union of the later domains.
  Span<uint32_t> codes_;
  std::vector<int> spent_;  // The places of the vertices that have no constraint left.
  std::vector<std::vector<int>> groups_;
  int last_link_ = -1;  // If the next vertex is the last: the place of one that it is linked to.
};

// The last vertex, if it has links and nothing but links. Its images are found a word at a time.
class LastListLayer final : public Layer {
 public:
  LastListLayer(Budget& budget, const Model& model, Span<int> order, Span<int> position,
                WordLists& lists, Span<uint32_t> codes, int bits)
      : Layer((order.size() - 1) * bits, bits - bits_within_word(bits), 1),
        codes_(codes),
        domain_(budget, words_for(size_t{1} << bits)) {
    const int u = order[order.size() - 1];
    for_each(model.domain(u), model.words(), [&](Vertex v) { insert(domain_.data(), codes[v]); });
    for (const int w : order) {
      if (const int64_t entry = model.pattern.entry(w, u); entry >= 0) {
        links_.push_back({position[w], &lists.of(model.pattern.tag(entry))});
      } else if (w != u) {
        if (model.induced) aparts_.push_back({position[w], &lists.of(kApart)});
        if (model.injective) rivals_.push_back(position[w]);
      }
    }
  }

  void expand(const Word* state, Children& children) const override {
    const Image* images = reinterpret_cast<const Image*>(state);
    const auto list = [&](const Link& link) { return (*link.lists)[images[link.at]]; };
    const Link* shortest = &links_[0];
    for (const Link& link : links_) {
      if (list(link).size() < list(*shortest).size()) shortest = &link;
    }
    const Span<CodeWord> first = list(*shortest);
    children.words.resize(first.size());
    CodeWord* const words = children.words.data();
    size_t size = first.size();
    for (size_t i = 0; i < size; ++i)
      words[i] = {first[i].bits & domain_[first[i].index], first[i].index};
    children.pulse(1 + size * (links_.size() + aparts_.size()) + rivals_.size());
    for (const Link& link : links_) {
      if (&link != shortest) size = restrict_words<false>(words, size, list(link));
    }
    for (const Link& apart : aparts_) size = restrict_words<true>(words, size, list(apart));
    for (const int at : rivals_) {
      if (images[at] < 0) continue;
      const uint32_t code = codes_[images[at]];
      CodeWord* word = std::partition_point(
          words, words + size, [&](const CodeWord& own) { return own.index < code >> 6; });
      if (word != words + size && word->index == code >> 6) word->bits &= ~bit_of(code);
    }
    for (size_t i = 0; i < size; ++i) {
      *children.key() = words[i].bits;
      children.add(words[i].index, words[i].bits != 0);
    }
  }

  size_t cost(const Word* state) const override {
    size_t cost = 4;
    for (const Link& link : links_)
      cost += (*link.lists)[reinterpret_cast<const Image*>(state)[link.at]].size();
    return cost;
  }

 private:
  struct Link {
    int at;
    const WordLists::Lists* lists;
  };

  Span<uint32_t> codes_;
  Buffer<Word> domain_;
  std::vector<Link> links_, aparts_;
  std::vector<int> rivals_;  // The places of the vertices whose images it must avoid.
};

}  // namespace

void layers_on_lists(Budget& budget, const Model& model, Span<int> order, Span<uint32_t> codes,
                     int bits, const Use& use) {
  const int size = order.size();
  std::vector<int> position(size);
  for (int step = 0; step < size; ++step) position[order[step]] = step;
  BitMatrix wanted(budget, size, model.target_size());
  for (int step = size - 1; step > 0; --step) {
    unite(wanted[step - 1], wanted[step], model.words());
    unite(wanted[step - 1], model.domain(order[step]), model.words());
  }
  Layers layers;
  WordLists lists(budget, model, codes);
  bool has_asides = false;
  model.for_each_aside(order[size - 1], [&](int, int) { has_asides = true; });
  const bool ends_in_words = !has_asides && model.pattern.degree(order[size - 1]) > 0;
  for (int step = 0; step < size - ends_in_words; ++step) {
    layers.push_back(
        std::make_unique<ListLayer>(model, order, position, step, wanted[step], codes, bits));
    budget.poll();
  }
  if (ends_in_words) {
    layers.push_back(
        std::make_unique<LastListLayer>(budget, model, order, position, lists, codes, bits));
  }
  add_halving_layers(layers, size * bits, bits);
  const Word nothing_mapped = 0;
  use(layers, {&nothing_mapped, 1});
}

}  // namespace relbdd
