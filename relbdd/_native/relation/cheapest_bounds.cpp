// The cheapest assignments in any order, by a depth-first search over the bits.
#include "relation/cheapest.hpp"

namespace relbdd {
namespace {

// Each term is a trie over its variables in the table's order, which knows the least cost that
// the bits so far allow. Their sum bounds the cost of a prefix.
template <class Cost>
class BoundedSearch {
  static constexpr Cost kForbidden = kForbiddenAs<Cost>;

 public:
  BoundedSearch(Budget& budget, const Table& table, const Pricing& pricing)
      : budget_(budget),
        pulse_(budget),
        table_(table),
        pricing_(pricing),
        tries_(budget),
        terms_at_(table.levels()),
        place_of_(table.levels()),
        codes_(pricing.vertices),
        pending_(budget),
        saved_(budget),
        found_(budget),
        rows_(budget) {
    for (size_t place = 0; place < pricing.levels.size(); ++place)
      place_of_[pricing.levels[place]] = place;
    tries_.push_back({0, {kUnlisted, kUnlisted}});
    for (const Term& term : pricing.terms) add_trie(term);
  }

  Buffer<uint32_t> run(size_t wanted) {
    Cost bound = 0;
    for (const uint32_t at : places_) bound = plus(bound, tries_[at].least);
    if (table_.root != kFalse && wanted > 0) pending_.push_back({bound, 0, table_.root, 0, 0});
    while (!pending_.empty()) {
      const Choice choice = pending_.back();
      pending_.pop_back();
      if (choice.bound >= (found_.size() == wanted ? found_[0].cost : kForbidden)) continue;
      take(choice);
      choice.levels == table_.levels() ? record(choice.bound, wanted) : branch(choice);
    }
    // This is std::sort_heap, which would take seconds on millions of rows without a poll.
    for (auto end = found_.end(); end != found_.begin(); --end) {
      std::pop_heap(found_.begin(), end);
      pulse_(32);
    }
    Buffer<uint32_t> sorted(budget_);
    for (const Found& found : found_) {
      sorted.append(&rows_[found.row * codes_.size()], codes_.size());
      pulse_(codes_.size());
    }
    return sorted;
  }

 private:
  static constexpr uint32_t kUnlisted = 0;

  struct TrieNode {
    Cost least;
    uint32_t children[2];
  };

  // The value of the last of `levels` variables, and the node that it leads to.
  struct Choice {
    Cost bound;
    int levels;
    NodeId node;
    int value;
    size_t saved;
  };

  struct Saved {
    uint32_t term, place;
  };

  struct Found {
    Cost cost;
    size_t row;

    bool operator<(const Found& other) const {
      return cost != other.cost ? cost < other.cost : row < other.row;
    }
  };

  void add_trie(const Term& term) {
    std::vector<std::pair<int, int>> variables;  // A level, and its bit of a key.
    for (int bit = 0; bit < pricing_.bits; ++bit) {
      variables.emplace_back(pricing_.levels[term.first * pricing_.bits + bit], 32 + bit);
      if (term.second >= 0)
        variables.emplace_back(pricing_.levels[term.second * pricing_.bits + bit], bit);
    }
    std::sort(variables.begin(), variables.end());
    for (const auto& variable : variables) terms_at_[variable.first].push_back(places_.size());
    const uint32_t root = tries_.size();
    places_.push_back(term.keys.empty() ? kUnlisted : root);
    const Cost unlisted = term.is_complete ? kForbidden : Cost{0};
    tries_.push_back({unlisted, {kUnlisted, kUnlisted}});
    for (size_t i = 0; i < term.keys.size(); ++i) {
      const Cost cost = cost_at<Cost>(term.costs.data(), i);
      uint32_t at = root;
      for (const auto& variable : variables) {
        tries_[at].least = std::min(tries_[at].least, cost);
        const int value = term.keys[i] >> variable.second & 1;
        if (tries_[at].children[value] == kUnlisted) {
          if (tries_.size() >> 32) throw OutOfMemory();
          tries_[at].children[value] = tries_.size();
          tries_.push_back({unlisted, {kUnlisted, kUnlisted}});
        }
        at = tries_[at].children[value];
      }
      tries_[at].least = cost;
      pulse_(4 * variables.size());
    }
  }

  void take(const Choice& choice) {
    for (; saved_.size() > choice.saved; saved_.pop_back())
      places_[saved_.back().term] = saved_.back().place;
    if (choice.levels == 0) return;
    const int level = choice.levels - 1, bit = place_of_[level] % pricing_.bits;
    uint32_t& code = codes_[place_of_[level] / pricing_.bits];
    code = (code & ~(1u << bit)) | uint32_t(choice.value) << bit;
    for (const uint32_t term : terms_at_[level]) {
      saved_.push_back({term, places_[term]});
      places_[term] = tries_[places_[term]].children[choice.value];
    }
    pulse_(8 + 4 * terms_at_[level].size());
  }

  void branch(const Choice& choice) {
    Choice next[2];
    for (const int value : {0, 1}) {
      const NodeId child = table_.follow(choice.node, choice.levels, value);
      Cost bound = child == kFalse ? kForbidden : choice.bound;
      for (const uint32_t term : terms_at_[choice.levels]) {
        if (bound == kForbidden) break;
        const TrieNode& at = tries_[places_[term]];
        bound = plus(bound - at.least, tries_[at.children[value]].least);
      }
      next[value] = {bound, choice.levels + 1, child, value, saved_.size()};
    }
    const int cheaper = next[1].bound < next[0].bound;
    for (const int value : {1 - cheaper, cheaper}) {
      if (next[value].bound != kForbidden) pending_.push_back(next[value]);
    }
  }

  void record(Cost cost, size_t wanted) {
    size_t row = found_.size();
    if (row == wanted) {
      std::pop_heap(found_.begin(), found_.end());
      row = found_.back().row;
      found_.pop_back();
    } else {
      rows_.extend(codes_.size());
    }
    std::copy(codes_.begin(), codes_.end(), &rows_[row * codes_.size()]);
    found_.push_back({cost, row});
    std::push_heap(found_.begin(), found_.end());
  }

  Budget& budget_;
  Pulse pulse_;
  const Table table_;
  const Pricing& pricing_;
  Buffer<TrieNode> tries_;
  std::vector<uint32_t> places_;  // Where each term is in its trie.
  std::vector<std::vector<uint32_t>> terms_at_;
  std::vector<int> place_of_;
  std::vector<uint32_t> codes_;
  Buffer<Choice> pending_;
  Buffer<Saved> saved_;
  Buffer<Found> found_;  // A heap with the dearest on top.
  Buffer<uint32_t> rows_;
};

}  // namespace

Buffer<uint32_t> cheapest_by_bounds(Budget& budget, const Table& table, const Pricing& pricing,
                                    size_t wanted) {
  return pricing.is_long ? BoundedSearch<LongCost>(budget, table, pricing).run(wanted)
                         : BoundedSearch<__int128_t>(budget, table, pricing).run(wanted);
}

}  // namespace relbdd
