// The cheapest assignments in a block order. The least cost of what remains is known exactly for
// each node and the codes that still matter, so a best-first search never strays.
#include <map>
#include <numeric>

#include "core/interner.hpp"
#include "relation/cheapest.hpp"

namespace relbdd {
namespace {

// A term's costs, with the keys of each first code found in one step.
template <class Cost>
class Prices {
 public:
  Prices(Budget& budget, const Pricing& pricing, const Term& term)
      : keys_(term.keys), starts_(budget, (size_t{1} << pricing.bits) + 1), costs_(budget) {
    for (const Word key : keys_) ++starts_[(key >> 32) + 1];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (size_t i = 0; i < keys_.size(); ++i) costs_.push_back(cost_at<Cost>(term.costs.data(), i));
  }

  Cost operator()(uint32_t first, uint32_t second) const {
    const Word key = Word{first} << 32 | second;
    const Word *at = keys_.data() + starts_[first], *end = keys_.data() + starts_[first + 1];
    if (end - at > 1) at = std::lower_bound(at, end, key);
    return at != end && *at == key ? costs_[at - keys_.data()] : Cost{0};
  }

 private:
  Span<Word> keys_;
  Buffer<uint32_t> starts_;
  Buffer<Cost> costs_;
};

template <class Cost>
class BlockSearch {
  static constexpr Cost kForbidden = kForbiddenAs<Cost>;

 public:
  BlockSearch(Budget& budget, const Table& table, const Pricing& pricing, Span<int> order)
      : budget_(budget),
        pulse_(budget),
        table_(table),
        bits_(pricing.bits),
        order_(order),
        codes_(order.size() + 1),
        branches_(budget),
        wider_(budget),
        key_(order.size() + 1) {
    std::vector<int> step_of(order.size());
    for (size_t step = 0; step < order.size(); ++step) {
      step_of[order[step]] = step;
      steps_.emplace_back(budget);
    }
    std::vector<int> needed_until(order.size());
    for (const Term& term : pricing.terms) {
      const int second = term.second < 0 ? order.size() : term.second;  // Whose code is always 0.
      const int last = std::max(step_of[term.first], term.second < 0 ? 0 : step_of[second]);
      const Prices<Cost>& prices =
          prices_.try_emplace(term.costs.data(), budget, pricing, term).first->second;
      steps_[last].charges.push_back({term.first, second, &prices});
      for (const int u : {term.first, term.second}) {
        if (u >= 0) needed_until[u] = std::max(needed_until[u], last);
      }
    }
    for (size_t u = 0; u < order.size(); ++u) {
      for (int step = step_of[u] + 1; step <= needed_until[u]; ++step)
        steps_[step].context.push_back(u);
    }
    for (size_t k = 0; k < steps_.size(); ++k) {
      Step& step = steps_[k];
      step.states.reset(1 + step.context.size() / 2, 0);
      if (step.context.empty()) step.by_node.assign(table.end(k * bits_) - table.begin(k * bits_));
    }
  }

  Buffer<uint32_t> run(size_t wanted) {
    Buffer<uint32_t> rows(budget_);
    Buffer<Prefix> prefixes(budget_);
    Buffer<Open> open(budget_);
    const auto add = [&](Prefix prefix) {
      const Cost bound = plus(prefix.cost, least(prefix.steps, prefix.node));
      if (bound == kForbidden) return;
      open.push_back({bound, prefix.steps, prefixes.size()});
      std::push_heap(open.begin(), open.end());
      prefixes.push_back(prefix);
    };
    if (table_.root != kFalse) add({0, 0, 0, 0, table_.root});
    while (!open.empty() && wanted > 0) {
      std::pop_heap(open.begin(), open.end());
      const size_t number = open.back().prefix;
      open.pop_back();
      const Prefix prefix = prefixes[number];
      for (Prefix at = prefix; at.steps > 0; at = prefixes[at.parent])
        codes_[order_[at.steps - 1]] = at.code;
      pulse_(32 + prefix.steps);
      if (prefix.steps == order_.size()) {
        rows.append(codes_.data(), order_.size());
        --wanted;
        continue;
      }
      for_each_branch(prefix.steps, prefix.node, [&](Branch branch, Cost cost) {
        add({plus(prefix.cost, cost), number, prefix.steps + 1, branch.code, branch.node});
      });
    }
    return rows;
  }

 private:
  struct Charge {
    int first, second;
    const Prices<Cost>* prices;
  };

  struct Step {
    explicit Step(Budget& budget) : states(budget), by_node(budget), least(budget) {}

    std::vector<Charge> charges;  // The terms that this step's code completes.
    std::vector<int> context;     // The earlier vertices that this or a later step's terms need.
    Interner states;              // A node and the codes of the context.
    Buffer<uint32_t> by_node;  // Without a context: 1 + the state of each node of the first level.
    Buffer<Cost> least;
  };

  struct Branch {
    uint32_t code;
    NodeId node;
  };

  struct Prefix {
    Cost cost;
    size_t parent;
    uint32_t steps, code;
    NodeId node;
  };

  // The heap gives the least bound first, then the longest prefix, so that ties are not widened.
  struct Open {
    Cost bound;
    uint32_t steps;
    size_t prefix;

    bool operator<(const Open& other) const {
      if (bound != other.bound) return bound > other.bound;
      return steps != other.steps ? steps < other.steps : prefix > other.prefix;
    }
  };

  // Sets the step's code to each that it can have, and visits it with what it adds to the cost.
  template <class Visit>
  void for_each_branch(size_t step, NodeId node, Visit&& visit) {
    const size_t first = branches_.size();
    branches_.push_back({0, node});
    for (int level = step * bits_; level < int(step + 1) * bits_; ++level) {
      const size_t count = branches_.size() - first;
      wider_.clear();
      wider_.append(&branches_[first], count);
      Branch* const out = branches_.extend(count) - count;
      size_t size = 0;
      for (const Branch branch : wider_) {
        for (const uint32_t bit : {0, 1}) {
          out[size] = {2 * branch.code + bit, table_.follow(branch.node, level, bit)};
          size += out[size].node != kFalse;
        }
      }
      branches_.resize(first + size);
      pulse_(2 * count);
    }
    for (size_t i = first, end = branches_.size(); i < end; ++i) {
      codes_[order_[step]] = branches_[i].code;
      Cost cost = 0;
      for (const Charge& charge : steps_[step].charges) {
        cost = plus(cost, (*charge.prices)(codes_[charge.first], codes_[charge.second]));
      }
      if (cost != kForbidden) visit(branches_[i], cost);
    }
    branches_.resize(first);
  }

  // The least that the steps from this one on can add, given the codes so far.
  Cost least(size_t step, NodeId node) {
    if (step == order_.size()) return 0;
    Step& own = steps_[step];
    const uint32_t state = state_of(own, node - table_.begin(step * bits_), node);
    return state < own.least.size() ? own.least[state] : work_out(step, node);
  }

  // States are numbered as they first appear. `place` is that of the node in the step's first
  // level.
  uint32_t state_of(Step& step, uint32_t place, NodeId node) {
    const bool is_direct = place < step.by_node.size();
    if (is_direct && step.by_node[place]) return step.by_node[place] - 1;
    key_[0] = node;
    for (size_t i = 1; i <= step.context.size(); ++i) {
      const Word code = codes_[step.context[i - 1]];
      key_[i / 2] = i % 2 ? key_[i / 2] | code << 32 : code;
    }
    uint32_t state;
    is_direct ? step.states.append(key_.data(), 1, &state)
              : step.states.intern(key_.data(), 1, &state);
    if (is_direct) step.by_node[place] = state + 1;
    return state;
  }

  Cost work_out(size_t step, NodeId node) {
    Step& own = steps_[step];
    const size_t state = own.least.size();
    own.least.push_back(kForbidden);
    Cost best = kForbidden;
    for_each_branch(step, node, [&](Branch branch, Cost cost) {
      best = std::min(best, plus(cost, least(step + 1, branch.node)));
    });
    return own.least[state] = best;
  }

  Budget& budget_;
  Pulse pulse_;
  const Table table_;
  int bits_;
  Span<int> order_;
  std::vector<uint32_t> codes_;
  Buffer<Branch> branches_, wider_;
  std::vector<Word> key_;
  std::vector<Step> steps_;
  std::map<const Word*, Prices<Cost>> prices_;
};

}  // namespace

Buffer<uint32_t> cheapest_in_blocks(Budget& budget, const Table& table, const Pricing& pricing,
                                    Span<int> order, size_t wanted) {
  return pricing.is_long ? BlockSearch<LongCost>(budget, table, pricing, order).run(wanted)
                         : BlockSearch<__int128_t>(budget, table, pricing, order).run(wanted);
}

}  // namespace relbdd
