// The layers of a block order whose states are the remaining domains, as bit sets.
#include <deque>
#include <map>

#include "bdd/block.hpp"
#include "bdd/set_layers.hpp"

namespace relbdd {
namespace {

// Walks that join this share of all pairs prune too little to repay their checks.
constexpr double kNearlyAllPairs = 0.97;

// The model's relations and walks as bit matrices, each made when it is first asked for.
class Matrices {
 public:
  Matrices(Budget& budget, const Model& model) : budget_(budget), model_(model) {}

  const Word* relation(int relation) {
    auto found = relations_.find(relation);
    if (found == relations_.end()) {
      found = relations_.emplace(relation, model_.matrix(budget_, relation)).first;
    }
    return found->second[0];
  }

  // Where walks of one of these lengths end; null if that rules out next to nothing.
  const Word* walks(std::vector<int> lengths) {
    for (int& length : lengths) length = shortest_equivalent(length);
    auto found = unions_.find(lengths);
    if (found == unions_.end()) {
      BitMatrix ends = empty_matrix();
      for (const int length : lengths) unite(ends[0], walks_[length][0], ends.bits().size());
      const double pairs = size_of(ends[0], ends.bits().size());
      const bool useful = pairs < kNearlyAllPairs * model_.target_size() * model_.target_size();
      found = unions_.emplace(lengths, std::pair(std::move(ends), useful)).first;
    }
    return found->second.second ? found->second.first[0] : nullptr;
  }

 private:
  BitMatrix empty_matrix() {
    return {budget_, size_t(model_.target_size()), size_t(model_.target_size())};
  }

  // Beyond some length the ends of walks repeat with period 2.
  int shortest_equivalent(int length) {
    Pulse pulse(budget_);
    while (int(walks_.size()) <= length && !settled_) {
      BitMatrix ends = empty_matrix();
      for (Vertex v = 0; v < model_.target_size(); ++v) {
        if (walks_.empty()) {
          insert(ends[v], v);
          continue;
        }
        for (const Vertex w : model_.target[v]) unite(ends[v], walks_.back()[w], ends.words());
        pulse(ends.words() * model_.target.degree(v));
      }
      settled_ = walks_.size() >= 2 && std::equal(ends.bits().begin(), ends.bits().end(),
                                                  walks_[walks_.size() - 2].bits().begin());
      if (!settled_) walks_.push_back(std::move(ends));
    }
    const int last = walks_.size() - 1;
    return length <= last ? length : last - (length - last) % 2;
  }

  Budget& budget_;
  const Model& model_;
  std::map<int, BitMatrix> relations_;
  std::map<std::vector<int>, std::pair<BitMatrix, bool>> unions_;
  std::deque<BitMatrix> walks_;
  bool settled_ = false;
};

// kWords is the length of a set where that is known at compile time, else 0.
template <size_t kWords>
class BitLayer final : public Layer {
 public:
  BitLayer(const Model& model, Matrices& matrices, const Step& step, Span<uint32_t> codes,
           int level, int bits)
      : Layer(level, bits, step.slots.size() * model.words()),
        words_(model.words()),
        source_(step.source),
        injective_(model.injective),
        domain_(model.domain(step.vertex)),
        codes_(codes),
        masks_(child_words) {
    for (const Slot& slot : step.slots) {
      Rule rule{slot.source * words_, injective_ ? int(slot.members.size()) : 1, 0, {}};
      for (const int w : slot.members)
        unite(&masks_[rules_.size() * words_], model.domain(w), words_);
      for (const int relation : slot.relations) rule.add(matrices.relation(relation));
      if (!slot.walks.empty()) rule.add(matrices.walks(slot.walks));
      rules_.push_back(rule);
    }
  }

  void expand(const Word* state, Children& children) const override {
    const size_t words = kWords ? kWords : words_;
    const Word* candidates = state + source_ * words;
    for (size_t i = 0; i < words; ++i) {
      for (Word left = candidates[i] & domain_[i]; left; left &= left - 1) {
        const Vertex v = i * 64 + lowest_bit(left);
        children.add(codes_[v], write_child(state, v, children.key()));
      }
      children.pulse(child_words * popcount(candidates[i]));
    }
  }

  size_t cost(const Word* state) const override {
    return 1 + size_of_intersection(state + source_ * words_, domain_, words_);
  }

 private:
  struct Rule {
    void add(const Word* matrix) {
      if (matrix) matrices[matrix_count++] = matrix;
    }

    size_t source;
    int least_size, matrix_count;
    std::array<const Word*, 3> matrices;  // A link or being apart, an ordering, walks.
  };

  // Returns whether every set is still large enough.
  bool write_child(const Word* __restrict state, Vertex v, Word* __restrict set) const {
    const size_t words = kWords ? kWords : words_;
    const Word* mask = masks_.data();
    const Word taken = injective_ ? bit_of(v) : 0;
    bool alive = true;
    for (const Rule& rule : rules_) {
      Word local[kWords ? kWords : 1];
      Word* const work = kWords ? local : set;
      for (size_t i = 0; i < words; ++i) work[i] = state[rule.source + i] & mask[i];
      for (int k = 0; k < rule.matrix_count; ++k)
        intersect(work, rule.matrices[k] + v * words, words);
      if constexpr (kWords) {
        for (size_t i = 0; i < words; ++i) set[i] = work[i] & ~(size_t(v >> 6) == i ? taken : 0);
      } else {
        set[v >> 6] &= ~taken;
      }
      alive &= size_of(set, words) >= rule.least_size;
      if (kWords == 0 && !alive) break;
      set += words;
      mask += words;
    }
    return alive;
  }

  size_t words_, source_;
  bool injective_;
  const Word* domain_;
  Span<uint32_t> codes_;
  std::vector<Word> masks_;
  std::vector<Rule> rules_;
};

// A state is the set of images of the last vertex; its children are the words of their codes.
class LastBitLayer final : public Layer {
 public:
  LastBitLayer(size_t words, Span<uint32_t> codes, int level, int bits)
      : Layer(level, bits - bits_within_word(bits), 1),
        words_(words),
        codes_(codes),
        gapless_(codes[codes.size() - 1] == codes.size() - 1) {}

  void expand(const Word* state, Children& children) const override {
    if (gapless_) {
      for (size_t i = 0; i < words_; ++i) {
        *children.key() = state[i];
        children.add(i, state[i] != 0);
      }
      return;
    }
    WordEdges edges(children);
    for_each(state, words_, [&](Vertex v) { edges.add(codes_[v]); });
    edges.finish();
  }

  size_t cost(const Word*) const override { return words_; }
  bool has_distinct_states() const override { return width == 1; }

 private:
  size_t words_;
  Span<uint32_t> codes_;
  bool gapless_;
};

template <class... Arguments>
std::unique_ptr<Layer> make_bit_layer(size_t words, Arguments&&... arguments) {
  if (words == 1) return std::make_unique<BitLayer<1>>(arguments...);
  if (words == 2) return std::make_unique<BitLayer<2>>(arguments...);
  if (words == 4) return std::make_unique<BitLayer<4>>(arguments...);
  return std::make_unique<BitLayer<0>>(arguments...);
}

}  // namespace

void layers_on_bits(Budget& budget, const Model& model, const std::vector<Step>& steps,
                    Span<uint32_t> codes, int bits, const Use& use) {
  const size_t words = model.words();
  const int last = steps.size() - 1;
  Matrices matrices(budget, model);
  Layers layers;
  for (int k = 0; k < last; ++k) {
    layers.push_back(make_bit_layer(words, model, matrices, steps[k], codes, k * bits, bits));
  }
  layers.push_back(std::make_unique<LastBitLayer>(words, codes, last * bits, bits));
  add_halving_layers(layers, steps.size() * bits, bits);
  std::vector<Word> anywhere(words);
  for (const Step& step : steps) unite(anywhere.data(), model.domain(step.vertex), words);
  use(layers, anywhere);
}

}  // namespace relbdd
