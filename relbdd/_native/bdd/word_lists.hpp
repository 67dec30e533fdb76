// Neighbour lists as the words of a bit set of codes that are not 0. Codes keep neighbours close,
// so in a real network a list has several times fewer words than vertices.
#pragma once

#include <map>

#include "bdd/builder.hpp"
#include "core/model.hpp"

namespace relbdd {

// For each relation of a link, and for kApart all pairs. Each is made when it is first asked for.
class WordLists {
 public:
  struct Lists {
    Span<CodeWord> operator[](Vertex v) const {
      return {words.data() + offsets[v], size_t(offsets[v + 1] - offsets[v])};
    }

    Buffer<int64_t> offsets;
    Buffer<CodeWord> words;
  };

  WordLists(Budget& budget, const Model& model, Span<uint32_t> codes)
      : budget_(budget), model_(model), codes_(codes) {}

  Span<uint32_t> codes() const { return codes_; }

  const Lists& of(int relation) {
    if (relation >= 0 && model_.kinds == 1 && model_.holds(relation, 0)) relation = kApart;
    if (const auto found = made_.find(relation); found != made_.end()) return found->second;
    Pulse pulse(budget_);
    Lists lists{Buffer<int64_t>(budget_, 1), Buffer<CodeWord>(budget_)};
    for (Vertex v = 0; v < model_.target_size(); ++v) {
      model_.target.for_each(v, [&](Vertex w, int kind) {
        if (relation != kApart && !model_.holds(relation, kind)) return;
        const bool is_first = int64_t(lists.words.size()) == lists.offsets.back();
        if (is_first || lists.words.back().index != codes_[w] >> 6)
          lists.words.push_back({0, codes_[w] >> 6});
        lists.words.back().bits |= bit_of(codes_[w]);
      });
      lists.offsets.push_back(lists.words.size());
      pulse(1 + model_.target.degree(v));
    }
    return made_.emplace(relation, std::move(lists)).first->second;
  }

 private:
  Budget& budget_;
  const Model& model_;
  Span<uint32_t> codes_;
  std::map<int, Lists> made_;
};

// The place of the last word whose index is not higher, or else 0. The list is not empty.
inline size_t place_of_word(Span<CodeWord> words, uint32_t index) {
  size_t low = 0;
  for (size_t size = words.size(); size > 1; size -= size / 2)
    low += words[low + size / 2].index <= index ? size / 2 : 0;
  return low;
}

inline Word word_at(Span<CodeWord> words, uint32_t index) {
  if (words.empty()) return 0;
  const CodeWord word = words[place_of_word(words, index)];
  return word.bits & -Word{word.index == index};
}

// Keeps of each word the bits that `other` has too, or if `kWithout` those that it lacks.
template <bool kWithout>
size_t restrict_words(CodeWord* words, size_t size, Span<CodeWord> other) {
  const CodeWord *at = other.begin(), *const end = other.end();
  const bool is_far_longer = other.size() > kHeadsPerLookUp * size;
  size_t kept = 0;
  for (size_t i = 0; i < size; ++i) {
    CodeWord word = words[i];
    if (is_far_longer) {
      at = std::partition_point(at, end,
                                [&](const CodeWord& own) { return own.index < word.index; });
    }
    while (at != end && at->index < word.index) ++at;
    if (at == end && !kWithout) break;
    const Word theirs = at != end && at->index == word.index ? at->bits : 0;
    word.bits &= kWithout ? ~theirs : theirs;
    words[kept] = word;
    kept += word.bits != 0;
  }
  return kept;
}

}  // namespace relbdd
