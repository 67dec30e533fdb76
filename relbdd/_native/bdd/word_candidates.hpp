// The possible images of a vertex that has links to earlier ones, found a word at a time.
#pragma once

#include "bdd/word_lists.hpp"

namespace relbdd {

class WordCandidates {
 public:
  // Whether the vertex has a link to an earlier one, and no other constraint with one.
  static bool suit(const Model& model, int u, Span<int> position) {
    bool has_link = false, has_aside = false;
    model.pattern.for_each(u, [&](int w, int) { has_link |= position[w] < position[u]; });
    model.for_each_aside(u, [&](int w, int) { has_aside |= position[w] < position[u]; });
    return has_link && !has_aside;
  }

  // The words are of the same codes as the lists.
  WordCandidates(Budget& budget, const Model& model, Span<int> order, int step, WordLists& lists)
      : codes_(lists.codes()), domain_(budget, lists.row_words()) {
    const int u = order[step];
    for_each(model.domain(u), model.words(), [&](Vertex v) { insert(domain_.data(), codes_[v]); });
    for (int at = 0; at < step; ++at) {
      if (const int64_t entry = model.pattern.entry(order[at], u); entry >= 0) {
        links_.push_back({at, &lists.of(model.pattern.tag(entry))});
      } else {
        if (model.induced) aparts_.push_back({at, &lists.of(kApart)});
        if (model.injective) rivals_.push_back(at);
      }
    }
  }

  // Replaces `found` by the words, of which some may be 0. An image of -1 does not matter.
  void list(const Vertex* images, Buffer<CodeWord>& found, Pulse& pulse) const {
    const auto of = [&](const Link& link) { return (*link.lists)[images[link.at]]; };
    const Link* shortest = &links_[0];
    for (const Link& link : links_) {
      if (of(link).size() < of(*shortest).size()) shortest = &link;
    }
    const Span<CodeWord> first = of(*shortest);
    found.resize(first.size());
    CodeWord* const words = found.data();
    size_t size = first.size();
    for (size_t i = 0; i < size; ++i)
      words[i] = {first[i].bits & domain_[first[i].index], first[i].index};
    pulse(1 + size * (links_.size() + aparts_.size()) + rivals_.size());
    for (const Link& link : links_) {
      if (&link != shortest)
        size = restrict_words<false>(words, size, *link.lists, images[link.at]);
    }
    for (const Link& apart : aparts_)
      size = restrict_words<true>(words, size, *apart.lists, images[apart.at]);
    for (const int at : rivals_) {
      if (images[at] < 0 || size == 0) continue;
      const uint32_t code = codes_[images[at]];
      CodeWord& word = words[place_of_word({words, size}, code >> 6)];
      word.bits &= ~(Word{word.index == code >> 6} << (code & 63));
    }
    found.resize(size);
  }

  // About how many words `list` looks at.
  size_t cost(const Vertex* images) const {
    size_t cost = 0;
    for (const Link& link : links_) cost += (*link.lists)[images[link.at]].size();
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

}  // namespace relbdd
