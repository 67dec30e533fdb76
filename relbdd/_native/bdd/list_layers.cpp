// The layers of a block order whose states are images, with candidates from neighbour lists.
#include <map>
#include <numeric>
#include <optional>

#include "bdd/block.hpp"
#include "bdd/set_layers.hpp"
#include "bdd/word_candidates.hpp"
#include "core/candidates.hpp"

namespace relbdd {
namespace {

constexpr int kMostLeafSteps = 7;
// Shorter lists are quicker to look up word by word. The widths were measured on SNAP's networks.
constexpr double kLeastLeafWords = 6;
constexpr int kLeafLayerBits = 2, kLastLeafLayerBits = 3;

// Images, or -1, as the fields of a few words. A key of one word is by far the quickest to look up.
class Packing {
 public:
  explicit Packing(Vertex target_size)
      : width_(32 - __builtin_clz(target_size | 1)), per_word_(64 / width_) {}

  size_t words(int images) const { return std::max(1, (images + per_word_ - 1) / per_word_); }

  void pack(const Vertex* images, int count, Word* key) const {
    for (int first = 0; first < count; first += per_word_) {
      Word word = 0;
      for (int at = std::min(count, first + per_word_); at-- > first;)
        word = word << width_ | Word(images[at] + 1);
      *key++ = word;
    }
  }

  void unpack(const Word* key, int count, Vertex* images) const {
    const Word mask = (Word{1} << width_) - 1;
    for (int first = 0; first < count; first += per_word_) {
      Word word = *key++;
      for (int at = first; at < std::min(count, first + per_word_); ++at, word >>= width_)
        images[at] = Vertex(word & mask) - 1;
    }
  }

 private:
  int width_, per_word_;
};

// What the layers of one order share.
struct Plan {
  Budget& budget;
  const Model& model;
  Span<int> order, position;
  Span<uint32_t> codes;
  int bits;
  Packing packing;
  WordLists& by_vertex;
  WordLists& by_code;
  PredicateChecks predicates;
};

// Finds the images of the vertex of one step, given a state.
class StepLayer : public Layer {
 public:
  size_t cost(const Word* state) const override {
    std::vector<Vertex> images(step_);
    packing_.unpack(state, step_, images.data());
    const bool is_by_words = words_ && is_last_;
    return 4 + (is_by_words ? words_->cost(images.data()) : candidates_.cost(images.data()));
  }

 protected:
  StepLayer(const Plan& plan, int step, int width, size_t child_words, WordLists& lists)
      : Layer(step * plan.bits, width, child_words),
        step_(step),
        packing_(plan.packing),
        is_last_(step + 1 == int(plan.order.size())),
        numbers_(lists.codes()),
        candidates_(plan.model, plan.order[step], plan.position, step),
        model_(plan.model),
        order_(plan.order),
        predicates_(plan.predicates.completed_by(plan.order[step], plan.position.data())) {
    if (predicates_.empty() && WordCandidates::suit(plan.model, plan.order[step], plan.position))
      words_.emplace(plan.budget, plan.model, plan.order, step, lists);
  }

  // Leaves the state's images in `children.images`, and the candidates in `children.words`.
  void find(const Word* state, Children& children) const {
    children.images.resize(3 * (step_ + 1));
    const Vertex* images = children.images.data();
    packing_.unpack(state, step_, children.images.data());
    Buffer<CodeWord>& words = children.words;
    if (words_) return words_->list(images, words, children.pulse);
    if (predicates_.empty()) {
      candidates_.list(images, children.scratch, children.pulse);
    } else {
      list_under_predicates(images, children);
    }
    words.clear();
    for (const Vertex v : children.scratch) {
      const uint32_t number = numbers_[v];
      if (words.empty() || words.back().index != number >> 6) words.push_back({0, number >> 6});
      words.back().bits |= bit_of(number);
    }
  }

  const int step_;
  const Packing packing_;

 private:
  void list_under_predicates(const Vertex* images, Children& children) const {
    if (!children.predicates) children.predicates.emplace(model_);
    PredicateChecks& checks = *children.predicates;
    Buffer<Vertex>& found = children.scratch;
    const int u = order_[step_];
    for (int at = 0; at < step_; ++at) checks.set_image(order_[at], images[at]);
    std::optional<Span<Vertex>> near;
    for (const int predicate : predicates_) {
      if (!near && candidates_.has_no_link()) near = checks.candidates(predicate, u);
    }
    if (near) {
      found.clear();
      found.append(near->data(), near->size());
      std::sort(found.begin(), found.end());
    }
    candidates_.list(images, found, children.pulse, near.has_value());
    for (const int predicate : predicates_)
      found.resize(checks.keep(predicate, u, found.data(), found.size()));
    children.pulse(checks.take_work());
  }

  bool is_last_;
  Span<uint32_t> numbers_;
  Candidates candidates_;
  const Model& model_;
  Span<int> order_;
  std::vector<int> predicates_;  // Those in whose scope this vertex is the last.
  std::optional<WordCandidates> words_;
};

// A state holds the images of the first `step` vertices of the order. To make equal subproblems
// equal states, images that play the same part from here on are sorted, and those that play none
// are -1.
class ListLayer final : public StepLayer {
 public:
  // `wanted` is the union of the later domains.
  ListLayer(const Plan& plan, int step, const Word* wanted)
      : StepLayer(plan, step, plan.bits, plan.packing.words(step + 1), plan.by_vertex),
        model_(plan.model),
        codes_(plan.codes) {
    const bool is_next_last = step + 2 == int(plan.order.size());
    std::map<std::vector<std::pair<int, int>>, std::vector<int>> by_part;
    std::vector<std::pair<int, int>> part;
    std::vector<int> spent;
    for (int at = 0; at <= step; ++at) {
      part.clear();
      const auto note = [&](int w, int relation) {
        if (plan.position[w] > step) part.emplace_back(w, relation);
      };
      model_.pattern.for_each(plan.order[at], note);
      if (is_next_last && !part.empty()) {
        at < step ? last_links_.push_back(at) : void(is_linked_to_last_ = true);
      }
      model_.for_each_aside(plan.order[at], note);
      for (const int predicate : plan.predicates.on(plan.order[at])) {
        // No other image plays the same part in a predicate, so the relation names this place.
        for (const int w : plan.predicates.scope(predicate)) note(w, kDifferent - 1 - at);
      }
      (part.empty() ? spent : by_part[part]).push_back(at);
      const auto only_differs = [](const auto& each) { return each.second == kDifferent; };
      if (model_.induced || !std::all_of(part.begin(), part.end(), only_differs)) continue;
      avoided_.push_back({at, {}});
      if (part.empty() && model_.injective) avoided_.back().domains.push_back(wanted);
      for (const auto& each : part) avoided_.back().domains.push_back(model_.domain(each.first));
    }
    if (spent.size() > 1 && (model_.injective || model_.induced)) groups_.push_back(spent);
    for (const auto& group : by_part) {
      if (group.second.size() > 1) groups_.push_back(group.second);
    }
    if (is_next_last && (model_.injective || !model_.ordering.heads.empty()))
      pairs_ = &plan.by_vertex.of(kApart);
  }

  void expand(const Word* state, Children& children) const override {
    find(state, children);
    Vertex *const images = children.images.data(), *const child = images + step_ + 1;
    // The places of the images that matter only if the new one is their neighbour.
    int* const doubtful = child + step_ + 1;
    int doubts = 0;
    const Avoided* own = nullptr;
    for (const Avoided& each : avoided_) {
      if (each.at == step_) {
        own = &each;
      } else if (!may_collide(each, images, images[each.at])) {
        images[each.at] = -1;
      } else if (is_linked_to_last_ && pairs_) {
        doubtful[doubts++] = each.at;
      }
    }
    children.masks.resize(doubts);
    Word* const near = children.masks.data();
    for (const CodeWord word : children.words) {
      for (int k = 0; k < doubts; ++k) near[k] = pairs_->word(images[doubtful[k]], word.index);
      const Word matters = own ? colliding(*own, images, word.index) : ~Word{0};
      for (Word left = word.bits; left; left &= left - 1) {
        const int bit = lowest_bit(left);
        const Vertex v = word.index * 64 + bit;
        for (int at = 0; at < step_; ++at) child[at] = images[at];
        child[step_] = v | -Vertex(~matters >> bit & 1);
        for (int k = 0; k < doubts; ++k) child[doubtful[k]] |= -Vertex(~near[k] >> bit & 1);
        for (const std::vector<int>& group : groups_) sort_at(child, group);
        packing_.pack(child, step_ + 1, children.key());
        children.add(codes_[v]);
      }
    }
  }

 private:
  // A vertex whose image matters only because some later vertices must differ from it.
  struct Avoided {
    int at;
    std::vector<const Word*> domains;  // Of those later vertices.
  };

  // Of one word of vertices, those that a later vertex could want, as far as the state tells.
  Word colliding(const Avoided& avoided, const Vertex* images, uint32_t index) const {
    Word word = 0;
    for (const Word* domain : avoided.domains) word |= domain[index];
    for (const int at : last_links_) {
      if (word) word &= pairs_->word(images[at], index);
    }
    return word;
  }

  bool may_collide(const Avoided& avoided, const Vertex* images, Vertex v) const {
    return v >= 0 && colliding(avoided, images, v >> 6) >> (v & 63) & 1;
  }

  // An insertion sort, since the parent's images were nearly in order. A few need no branch.
  static void sort_at(Vertex* images, const std::vector<int>& places) {
    const bool are_few = places.size() <= kMostWithoutBranches;
    for (size_t i = 1; i < places.size(); ++i) {
      for (size_t j = i; j > 0; --j) {
        const Vertex first = images[places[j - 1]], second = images[places[j]];
        if (!are_few && first <= second) break;
        images[places[j - 1]] = std::min(first, second);
        images[places[j]] = std::max(first, second);
      }
    }
  }

  static constexpr size_t kMostWithoutBranches = 4;

  const Model& model_;
  Span<uint32_t> codes_;
  std::vector<Avoided> avoided_;
  std::vector<std::vector<int>> groups_;
  // These three are set only if the next vertex is the last.
  const WordLists::Lists* pairs_ = nullptr;
  std::vector<int> last_links_;  // The places of the earlier vertices that it is linked to.
  bool is_linked_to_last_ = false;
};

// The children of the last vertex are the words of its codes.
class LastListLayer final : public StepLayer {
 public:
  explicit LastListLayer(const Plan& plan)
      : StepLayer(plan, plan.order.size() - 1, plan.bits - bits_within_word(plan.bits), 1,
                  plan.by_code) {}

  void expand(const Word* state, Children& children) const override {
    find(state, children);
    for (const CodeWord word : children.words) {
      *children.key() = word.bits;
      children.add(word.index, word.bits != 0);
    }
  }
};

// A few bits of a last vertex that has one link, and otherwise only differs from some vertices.
//
// Its images are one neighbour list, less a few. So most ranges of codes hold the same images in
// many states, and merging them here spares looking up each of their words for each state. A state
// is that of the last vertex, without the images outside its range, and then the range's number.
class LeafLayer final : public Layer {
 public:
  // It takes `width` bits of the code, below which `lower` are left.
  LeafLayer(const Plan& plan, int link, int width, int lower, bool is_first)
      : Layer(plan.order.size() * plan.bits - lower - width, width,
              lower == kWordBits ? 1 : plan.packing.words(plan.order.size())),
        packing_(plan.packing),
        codes_(plan.codes),
        lists_(plan.by_code.of(relation_to_last(plan, link))),
        domain_(plan.budget, words_for(size_t{1} << plan.bits)),
        step_(plan.order.size() - 1),
        link_(link),
        lower_(lower),
        is_first_(is_first) {
    for_each(plan.model.domain(plan.order[step_]), plan.model.words(),
             [&](Vertex v) { insert(domain_.data(), codes_[v]); });
  }

  static constexpr int kWordBits = 6;

  static int relation_to_last(const Plan& plan, int at) {
    const Adjacency& links = plan.model.pattern;
    return links.tag(links.entry(plan.order[at], plan.order[plan.order.size() - 1]));
  }

  void expand(const Word* state, Children& children) const override {
    Vertex images[kMostLeafSteps + 1] = {}, child[kMostLeafSteps + 1];
    packing_.unpack(state, step_ + !is_first_, images);
    const uint32_t first = is_first_ ? 0 : images[step_] << width, end = first + (1 << width);
    uint32_t rivals[kMostLeafSteps];
    for (int at = 0; at < step_; ++at)
      rivals[at] = at == link_ || images[at] < 0 ? ~0u : codes_[images[at]];
    const Span<CodeWord> words = lists_[images[link_]];
    const int shift = lower_ - kWordBits;
    const CodeWord* word = words.begin();
    const auto skip_to = [&](uint32_t range) {
      if (word == words.end() || word->index >= range << shift) return;
      word += 1 + place_of_word({word, size_t(words.end() - word)}, (range << shift) - 1);
    };
    for (skip_to(first); word != words.end() && word->index >> shift < end;) {
      const uint32_t range = word->index >> shift;
      if (shift == 0) {
        Word bits = word++->bits & domain_[range];
        for (int at = 0; at < step_; ++at)
          bits &= ~(Word{rivals[at] >> 6 == range} << (rivals[at] & 63));
        *children.key() = bits;
        children.add(range - first, bits != 0);
        continue;
      }
      // The images that are left come first, so that it does not matter whose they were.
      std::fill_n(child, step_, -1);
      for (int at = 0, kept = link_ == 0; at < step_; ++at) {
        if (rivals[at] >> lower_ != range) continue;
        child[kept++] = images[at];
        kept += kept == link_;
      }
      child[link_] = images[link_];
      child[step_] = range;
      packing_.pack(child, step_ + 1, children.key());
      children.add(range - first);
      skip_to(range + 1);
    }
  }

  size_t cost(const Word*) const override { return 8; }

 private:
  Packing packing_;
  Span<uint32_t> codes_;
  const WordLists::Lists& lists_;
  Buffer<Word> domain_;
  int step_, link_, lower_;
  bool is_first_;
};

// The place of the one link of the last vertex, if layers for a leaf pay; otherwise -1.
int link_of_leaf(const Plan& plan) {
  const Model& model = plan.model;
  const int step = plan.order.size() - 1, u = plan.order[step];
  const bool is_leaf = model.pattern.degree(u) == 1 &&
                       WordCandidates::suit(model, u, plan.position) &&
                       plan.predicates.on(u).empty();
  // The number of a range must fit where an image does, and the whole state in one word.
  const bool fits = step <= kMostLeafSteps && plan.packing.words(step + 1) == 1 &&
                    (int64_t{1} << plan.bits >> 6) < model.target_size();
  if (!is_leaf || !fits || !model.injective || model.induced || step < 2) return -1;
  const int link = plan.position[model.pattern[u][0]];
  const WordLists::Lists& lists = plan.by_code.of(LeafLayer::relation_to_last(plan, link));
  // A vertex is in about as many states as the square of its degree.
  double words = 0, weights = 0;
  for (Vertex v = 0; v < model.target_size(); ++v) {
    const double weight = double(model.target.degree(v)) * model.target.degree(v);
    words += weight * lists[v].size();
    weights += weight;
  }
  return words > kLeastLeafWords * weights ? link : -1;
}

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
  Buffer<uint32_t> numbers(budget, codes.size());
  std::iota(numbers.begin(), numbers.end(), 0);
  WordLists by_vertex(budget, model, numbers), by_code(budget, model, codes);
  const bool is_gapless = codes[codes.size() - 1] == codes.size() - 1;
  const Plan plan{budget,
                  model,
                  order,
                  position,
                  codes,
                  bits,
                  Packing(model.target_size()),
                  by_vertex,
                  is_gapless ? by_vertex : by_code,
                  PredicateChecks(model)};
  Layers layers;
  for (int step = 0; step + 1 < size; ++step) {
    layers.push_back(std::make_unique<ListLayer>(plan, step, wanted[step]));
    budget.poll();
  }
  if (const int link = link_of_leaf(plan); link >= 0) {
    for (int left = bits - LeafLayer::kWordBits, width; left > 0; left -= width) {
      width = left <= kLastLeafLayerBits ? left : kLeafLayerBits;
      const int lower = LeafLayer::kWordBits + left - width;
      layers.push_back(
          std::make_unique<LeafLayer>(plan, link, width, lower, lower + width == bits));
    }
  } else {
    layers.push_back(std::make_unique<LastListLayer>(plan));
  }
  add_halving_layers(layers, size * bits, bits);
  const Word nothing_mapped = 0;
  use(layers, {&nothing_mapped, 1});
}

}  // namespace relbdd
