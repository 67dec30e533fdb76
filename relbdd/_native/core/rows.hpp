// The rows of a model's relations as bit sets. They are kept only where a matrix is small.
#pragma once

#include <optional>

#include "core/model.hpp"

namespace relbdd {

// A row can always be made again, so the kept ones get only a small part of the memory.
constexpr int64_t kRoomPerRowByte = 4, kMostRowBytes = 128 << 20;

class RelationRows {
 public:
  RelationRows(Budget& budget, const Model& model)
      : budget_(budget),
        model_(model),
        room_(std::min<int64_t>(budget.bytes_left() / (kRoomPerRowByte * budget.threads()),
                                kMostRowBytes)),
        kept_(2 * model.relations() - kLess),
        scratch_(model.words()) {}

  // Valid until the next call.
  const Word* operator()(int relation, Vertex from) {
    std::optional<Kept>& kept = kept_[relation - kLess];
    if (kept && kept->known[from]) return kept->rows.data() + from * scratch_.size();
    const int64_t bytes = scratch_.size() * sizeof(Word) * model_.target_size();
    if (!kept && bytes <= room_) {
      room_ -= bytes;
      kept = Kept{Buffer<Word>(budget_), std::vector<char>(model_.target_size(), false)};
      kept->rows.resize(bytes / sizeof(Word));
    }
    Word* row = kept ? kept->rows.data() + from * scratch_.size() : scratch_.data();
    model_.write_row(relation, from, row);
    if (kept) kept->known[from] = true;
    return row;
  }

 private:
  struct Kept {
    Buffer<Word> rows;
    std::vector<char> known;
  };

  Budget& budget_;
  const Model& model_;
  int64_t room_;
  std::vector<std::optional<Kept>> kept_;
  std::vector<Word> scratch_;
};

}  // namespace relbdd
