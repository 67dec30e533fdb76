// Finds a mapping with the fewest edits by implicit hitting sets, as core-guided MaxSAT solvers do.
//
// A *conflict* is a part of the pattern that has no mapping, such as a cycle that is shorter than
// any in the target, or a vertex with too many neighbours. Every mapping spends an edit on each
// conflict. So for a budget of 0, 1, 2, ... edits, the search spends them on the known conflicts in
// every way. Where none is left, it looks for a mapping. If there is none, it shrinks what is left
// of the pattern to a new conflict, which then rules out most other ways to spend the budget.
#include <numeric>
#include <tuple>

#include "cp/allowance_search.hpp"

namespace relbdd {
namespace {

class ConflictSearch final : public EditSearch {
 public:
  ConflictSearch(Budget& budget, const EditModel& edits)
      : edits_(edits),
        pulse_(budget),
        search_(budget, edits_, pulse_),
        bounds_(budget),
        starts_(budget, 1),
        allowances_(edits.demands.size()),
        marks_(edits.demands.size()) {
    for (const Demand& demand : edits.demands) ceilings_.push_back(demand.most_edits);
  }

  Witness advance(uint64_t work) override {
    stop_ = pulse_.work() + work;
    while (spendable_ <= edits_.most_edits) {
      std::vector<int> open;
      add_open_conflicts(open, 0);
      const Verdict verdict = spend(spendable_, std::move(open));
      if (verdict == Verdict::kFound) return search_.images();
      if (verdict == Verdict::kRefuted) {
        ++spendable_;
      } else if (pulse_.work() >= stop_) {
        return {};
      } else {
        patience_ *= kGrowthOfPatience;
      }
    }
    return std::vector<Vertex>();
  }

 private:
  // A hard case is put off after this much work, since another one may be easy and have a mapping.
  static constexpr uint64_t kFirstPatience = 1 << 21, kGrowthOfPatience = 4;
  // A smaller conflict may take this many times the work of the first, plus a constant, to refute.
  static constexpr uint64_t kShrinkingFactor = 2, kLeastShrinkingWork = 1 << 18;

  // A conflict is a list of these. No mapping keeps all of its demands within their allowances.
  struct Bound {
    int32_t demand;
    int8_t allowance;
  };

  int conflicts() const { return starts_.size() - 1; }
  Span<Bound> conflict(int i) const {
    return {bounds_.data() + starts_[i], starts_[i + 1] - starts_[i]};
  }
  bool can_exceed(Bound bound) const { return bound.allowance < ceilings_[bound.demand]; }

  bool is_open(int i) {
    pulse_(conflict(i).size() + 1);
    return std::all_of(conflict(i).begin(), conflict(i).end(),
                       [&](Bound bound) { return allowances_[bound.demand] <= bound.allowance; });
  }

  void add_open_conflicts(std::vector<int>& open, int first) {
    for (int i = first; i < conflicts(); ++i) {
      if (is_open(i)) open.push_back(i);
    }
  }

  // Tries each way to add `left` edits to the allowances. `open` has the conflicts that they leave.
  Verdict spend(int left, std::vector<int> open) {
    if (pulse_.work() >= stop_) return Verdict::kUndecided;
    if (open.empty()) {
      const uint64_t start = pulse_.work();
      const Verdict verdict = search_.decide(allowances_, true, std::min(patience_, stop_ - start));
      if (verdict != Verdict::kRefuted) return verdict;
      learn(kShrinkingFactor * (pulse_.work() - start) + kLeastShrinkingWork);
      open.push_back(conflicts() - 1);
    }
    sort_by_choices(open);
    if (disjoint_conflicts(open) > left) return Verdict::kRefuted;
    const std::vector<Bound> choices(conflict(open[0]).begin(), conflict(open[0]).end());
    std::vector<Bound> lowered;
    Verdict verdict = Verdict::kRefuted;
    int known = conflicts();
    for (const Bound bound : choices) {
      if (!can_exceed(bound)) continue;
      const int8_t before = allowances_[bound.demand];
      if (const int price = bound.allowance + 1 - before; price <= left) {
        add_open_conflicts(open, std::exchange(known, conflicts()));
        allowances_[bound.demand] += price;
        std::vector<int> still_open;
        std::copy_if(open.begin(), open.end(), std::back_inserter(still_open),
                     [&](int i) { return is_open(i); });
        const Verdict own = spend(left - price, std::move(still_open));
        allowances_[bound.demand] = before;
        if (own != Verdict::kRefuted) verdict = own;
        if (own == Verdict::kFound) break;
      }
      // The later choices keep this bound, so that no set of edits is tried twice.
      lowered.push_back({bound.demand, std::exchange(ceilings_[bound.demand], bound.allowance)});
    }
    for (const Bound bound : lowered) ceilings_[bound.demand] = bound.allowance;
    return verdict;
  }

  // Those with the fewest bounds that may still be exceeded come first.
  void sort_by_choices(std::vector<int>& open) {
    std::vector<std::pair<int, int>> keyed;
    for (const int i : open) {
      keyed.emplace_back(std::count_if(conflict(i).begin(), conflict(i).end(),
                                       [&](Bound b) { return can_exceed(b); }),
                         i);
      pulse_(2 * conflict(i).size() + 16);
    }
    std::sort(keyed.begin(), keyed.end());
    for (size_t i = 0; i < open.size(); ++i) open[i] = keyed[i].second;
  }

  // How many conflicts, chosen greedily, need an edit of their own. It is a lower bound.
  int disjoint_conflicts(const std::vector<int>& open) {
    int count = 0;
    ++mark_;
    for (const int i : open) {
      const auto is_shared = [&](Bound b) { return can_exceed(b) && marks_[b.demand] == mark_; };
      if (std::any_of(conflict(i).begin(), conflict(i).end(), is_shared)) continue;
      for (const Bound bound : conflict(i)) {
        if (can_exceed(bound)) marks_[bound.demand] = mark_;
      }
      ++count;
    }
    return count;
  }

  // Adds a conflict for the present allowances, which have been refuted. It waives demands for as
  // long as the rest is still refuted, in batches that double after a success and else halve.
  void learn(uint64_t most_work) {
    Allowances kept = allowances_;
    std::vector<int> untried(kept.size());
    std::iota(untried.begin(), untried.end(), 0);
    const std::vector<uint64_t> of_vertex = search_.blame();
    const auto blame = [&](int i) {
      const Demand& demand = edits_.demands[i];
      const uint64_t one = of_vertex[demand.first], other = of_vertex[demand.second];
      return std::tuple(std::min(one, other), one + other, i);
    };
    std::sort(untried.begin(), untried.end(), [&](int a, int b) { return blame(a) > blame(b); });
    for (size_t batch = (untried.size() + 1) / 2; !untried.empty();) {
      batch = std::min(batch, untried.size());
      const Span<int> waived(untried.data() + untried.size() - batch, batch);
      for (const int i : waived) kept[i] = kWaived;
      if (search_.decide(kept, false, most_work) == Verdict::kRefuted) {
        untried.resize(untried.size() - batch);
        batch *= 2;
        continue;
      }
      for (const int i : waived) kept[i] = allowances_[i];
      if (batch == 1) untried.pop_back();
      batch = (batch + 1) / 2;
    }
    for (size_t i = 0; i < kept.size(); ++i) {
      if (kept[i] != kWaived) bounds_.push_back({int32_t(i), kept[i]});
    }
    starts_.push_back(bounds_.size());
  }

  const EditModel edits_;
  Pulse pulse_;
  AllowanceSearch search_;
  Buffer<Bound> bounds_;  // Of all conflicts, one after the other.
  Buffer<size_t> starts_;
  Allowances allowances_, ceilings_;  // No allowance is raised above its ceiling.
  std::vector<uint64_t> marks_;
  uint64_t mark_ = 0, stop_ = 0, patience_ = kFirstPatience;
  int spendable_ = 0;  // No mapping has fewer edits.
};

}  // namespace

std::unique_ptr<EditSearch> edit_search(Budget& budget, const EditModel& edits) {
  return std::make_unique<ConflictSearch>(budget, edits);
}

}  // namespace relbdd
