// Builds a canonical BDD from a description of its subproblems, one layer of variables at a time.
//
// A state is a key of a few words that stands for a subproblem. Going down, each layer turns
// states into (value, child state) edges, and equal children merge. Going up, the edges of each
// state fold into nodes, one bit at a time. States and nodes are numbered in order of first
// appearance, which is the order of the least assignment that reaches them: so the table depends
// on the function alone, not on the layers or on the number of threads. Merging states only saves
// work, unless a layer relies on distinct ones: two equal states fold into the same node.
#pragma once

#include <memory>
#include <vector>

#include "bdd/table.hpp"
#include "conditions/checks.hpp"
#include "core/interner.hpp"

namespace relbdd {

struct Edge {
  uint32_t value, child;
};

// Of a set of codes: those from 64 times the index on.
struct CodeWord {
  Word bits;
  uint32_t index;
};

// Collects the edges that one thread finds.
class Children {
 public:
  Children(Budget& budget, Interner& states, Buffer<Edge>& edges, bool must_merge)
      : pulse(budget),
        scratch(budget),
        images(budget),
        masks(budget),
        words(budget),
        states_(states),
        edges_(edges),
        must_merge_(must_merge),
        words_(states.words()),
        batch_(std::clamp<size_t>(kBatchWords / words_, 1, Interner::kBatch)),
        keys_(budget, batch_ * words_) {}

  // Write the child's key here, then call `add` if it is to count. Values must increase.
  Word* key() { return keys_.data() + pending_ * words_; }
  void add(uint32_t value, bool counts = true) {
    values_[pending_] = value;
    pending_ += counts;
    if (pending_ == batch_) flush();
  }

  size_t size() const { return edges_.size() + pending_; }

  void flush() {
    uint32_t ids[Interner::kBatch];
    if (unchecked_ > 0) {
      states_.append(keys_.data(), pending_, ids);
      unchecked_ -= pending_;
    } else {
      states_.intern(keys_.data(), pending_, ids);
    }
    Edge* edges = edges_.extend(pending_);
    for (size_t i = 0; i < pending_; ++i) edges[i] = {values_[i], ids[i]};
    pulse(pending_ * (4 + words_));
    pending_ = 0;
    if (edges_.size() >= review_at_) review();
  }

  Pulse pulse;
  // Room for a layer to work in.
  Buffer<Vertex> scratch, images;
  Buffer<Word> masks;
  Buffer<CodeWord> words;
  std::optional<PredicateChecks> predicates;

 private:
  // The keys of a batch should stay in the first-level cache.
  static constexpr size_t kBatchWords = 4096;
  // A sample with so few repeats does not repay its lookups, so the next children go without.
  static constexpr size_t kSample = 4096, kFewRepeats = 4, kSkipped = 7 * kSample;

  // Lookups are the main cost of a layer, so while they find nothing only a sample is looked up.
  void review() {
    const size_t repeats = edges_.size() - states_.size();
    if (!must_merge_ && repeats - std::exchange(repeats_, repeats) < kFewRepeats)
      unchecked_ = kSkipped;
    review_at_ = edges_.size() + std::max<int64_t>(unchecked_, 0) + kSample;
  }

  Interner& states_;
  Buffer<Edge>& edges_;
  bool must_merge_;
  int64_t unchecked_ = 0;
  size_t review_at_ = kSample, repeats_ = 0;
  size_t words_, batch_, pending_ = 0;
  Buffer<Word> keys_;
  uint32_t values_[Interner::kBatch];
};

// The variables of levels `level` to `level + width - 1`, read as a number of at most 31 bits.
// The function does not depend on levels that no layer has. Every child of the last layer is true.
class Layer {
 public:
  Layer(int level, int width, size_t child_words)
      : level(level), width(width), child_words(child_words) {}
  virtual ~Layer() = default;

  virtual void expand(const Word* state, Children& children) const = 0;
  // About how long `expand` takes, for sharing out the states among threads.
  virtual size_t cost(const Word*) const { return 1; }
  // Whether different states are sure to be different functions, which spares a table.
  virtual bool has_distinct_states() const { return false; }

  const int level, width;
  const size_t child_words;
};

using Layers = std::vector<std::unique_ptr<Layer>>;

OwnedTable build(Budget& budget, int levels, const Layers& layers, Span<Word> first_state);

}  // namespace relbdd
