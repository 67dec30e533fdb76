// The least that the rest of a solution can cost, if its parts could overlap and lie anywhere
// ahead.
#pragma once

#include <set>

#include "sweep/rules.hpp"

namespace relbdd::sweep {

using Bound = __int128_t;
constexpr Bound kNever = Bound{1} << 80;  // Above every cost, and safe to add up.

// Each vertex offers a price: as one more vertex of the chain, with its cheapest edge; and as the
// first vertex of a piece of each kind. Whatever is lacking takes the lowest offers ahead.
class Bounds {
 public:
  Bounds(Budget& budget, const Rules& rules, Pulse& pulse) : rules_(rules), pulse_(pulse) {
    const Course& course = rules.course();
    if (const Chain& chain = course.chain; chain.length) {
      Buffer<Bound>& prices = markets_.emplace_back(budget, rules.steps(), chain.length).prices;
      for (const Joint& joint : rules.joints()) {
        if (joint.count != 1) continue;
        for (const Vertex v : {joint.vertex, joint.edges[0].other}) {
          const Bound own = cost_at(chain.node_costs, v);
          lower(prices[rules.step_of(v)], own + cost_at(chain.entry_costs, joint.edges[0].entry));
          lower(cheapest_node_, own);
        }
      }
    }
    for (const Kind& kind : course.kinds) {
      Buffer<Bound>& prices = markets_.emplace_back(budget, rules.steps(), kind.wanted).prices;
      for (size_t i = 0; i < kind.place_count(); ++i, pulse(kind.size)) {
        int step = rules.steps();
        for (const Vertex v : kind.place(i)) step = std::min(step, rules.step_of(v));
        lower(prices[step], cost_at(kind.costs, i));
      }
    }
    of_stocks_.resize(rules.stock_count());
  }

  // Before the first step.
  void start() {
    for (Market& market : markets_) {
      market.ahead.clear();
      for (const Bound price : market.prices) market.ahead.insert(price), pulse_(32);
    }
    add_up();
  }

  void pass(int step) {
    for (Market& market : markets_) market.ahead.erase(market.ahead.find(market.prices[step]));
    add_up();
  }

  Bound of_tally(int tally) const { return markets_[0].sums[rules_.goal() - tally]; }
  Bound of_stock(int stock) const { return of_stocks_[stock]; }

 private:
  struct Market {
    Market(Budget& budget, int steps, int wanted)
        : prices(budget, steps, kNever), sums(wanted + 1) {}

    Buffer<Bound> prices;  // By step.
    std::multiset<Bound> ahead;
    std::vector<Bound> sums;  // By how many are lacking.
  };

  static void lower(Bound& price, Bound other) { price = std::min(price, other); }

  void add_up() {
    for (Market& market : markets_) {
      auto price = market.ahead.begin();
      for (size_t i = 1; i < market.sums.size(); ++i) {
        market.sums[i] = market.sums[i - 1] + (price == market.ahead.end() ? kNever : *price++);
      }
      pulse_(4 * market.sums.size());
    }
    const Course& course = rules_.course();
    const bool has_chain = course.chain.length;
    if (has_chain && !course.chain.is_cycle) {  // The first vertex of a path brings no edge.
      std::vector<Bound>& sums = markets_[0].sums;
      sums.back() = sums[sums.size() - 2] + cheapest_node_;
    }
    for (int stock = 0; stock < rules_.stock_count(); ++stock, pulse_(8 * markets_.size())) {
      of_stocks_[stock] = 0;
      for (size_t kind = !has_chain; kind < course.kinds.size(); ++kind) {
        const int lacking = course.kinds[kind].wanted - rules_.placed(stock, kind);
        of_stocks_[stock] += markets_[kind + has_chain].sums[lacking];
      }
    }
  }

  const Rules& rules_;
  Pulse& pulse_;
  std::vector<Market> markets_;  // That of the tally comes first.
  std::vector<Bound> of_stocks_;
  Bound cheapest_node_ = kNever;
};

}  // namespace relbdd::sweep
