// Neighbour lists as the words of a bit set of codes that are not 0. Codes keep neighbours close,
// so in a real network a list has several times fewer words than vertices.
#pragma once

#include <map>

#include "bdd/builder.hpp"
#include "core/model.hpp"

namespace relbdd {

// The place of the last word whose index is not higher, or else 0. The list is not empty.
inline size_t place_of_word(Span<CodeWord> words, uint32_t index) {
  size_t low = 0;
  for (size_t size = words.size(); size > 1; size -= size / 2)
    low += words[low + size / 2].index <= index ? size / 2 : 0;
  return low;
}

// For each relation of a link, and for kApart all pairs. Each is made when it is first asked for.
class WordLists {
 public:
  struct Lists {
    Span<CodeWord> operator[](Vertex v) const {
      return {words.data() + offsets[v], size_t(offsets[v + 1] - offsets[v])};
    }

    // All the words of a vertex, also those that are 0; or null, if there is no matrix.
    const Word* row(Vertex v) const { return matrix.empty() ? nullptr : &matrix[v * row_words]; }

    Word word(Vertex v, uint32_t index) const {
      if (const Word* own = row(v)) return own[index];
      const Span<CodeWord> list = (*this)[v];
      const CodeWord found = list.empty() ? CodeWord{} : list[place_of_word(list, index)];
      return found.index == index ? found.bits : 0;
    }

    Buffer<int64_t> offsets;
    Buffer<CodeWord> words;
    Buffer<Word> matrix;
    size_t row_words;
  };

  WordLists(Budget& budget, const Model& model, Span<uint32_t> codes)
      : budget_(budget), model_(model), codes_(codes) {}

  Span<uint32_t> codes() const { return codes_; }
  size_t row_words() const { return 1 + (codes_[codes_.size() - 1] >> 6); }

  const Lists& of(int relation) {
    if (relation >= 0 && model_.kinds == 1 && model_.holds(relation, 0)) relation = kApart;
    if (const auto found = made_.find(relation); found != made_.end()) return found->second;
    Pulse pulse(budget_);
    Lists lists{Buffer<int64_t>(budget_, 1), Buffer<CodeWord>(budget_), Buffer<Word>(budget_),
                row_words()};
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
    const size_t cells = row_words() * model_.target_size();
    if (cells <= std::min(kMostCells, kMostCellsPerWord * lists.words.size())) {
      lists.matrix.assign(cells);
      for (Vertex v = 0; v < model_.target_size(); ++v) {
        for (const CodeWord word : lists[v]) lists.matrix[v * row_words() + word.index] = word.bits;
      }
    }
    return made_.emplace(relation, std::move(lists)).first->second;
  }

 private:
  // A matrix spares merging two lists, which mispredicts a branch for nearly each word. It is made
  // if it takes at most 8 MiB, and is not nearly empty.
  static constexpr size_t kMostCells = 1 << 20, kMostCellsPerWord = 32;

  Budget& budget_;
  const Model& model_;
  Span<uint32_t> codes_;
  std::map<int, Lists> made_;
};

// Keeps of each word the bits that the list of v has too, or if `kWithout` those that it lacks.
template <bool kWithout>
size_t restrict_words(CodeWord* words, size_t size, const WordLists::Lists& lists, Vertex v) {
  size_t kept = 0;
  if (const Word* row = lists.row(v)) {
    for (size_t i = 0; i < size; ++i) {
      const Word theirs = row[words[i].index];
      words[kept] = {words[i].bits & (kWithout ? ~theirs : theirs), words[i].index};
      kept += words[kept].bits != 0;
    }
    return kept;
  }
  const Span<CodeWord> other = lists[v];
  const CodeWord *at = other.begin(), *const end = other.end();
  const bool is_far_longer = other.size() > kHeadsPerLookUp * size;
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
