// The branch and bound itself, depth first in the order of the layout.
//
// A subproblem is first dived into, with the bounds that the relaxation's tables already hold. Only
// if that takes longer than the relaxation would is the relaxation worked out for it afresh.
#include "optimum/bounding.hpp"

#include <queue>

#include "optimum/assignment.hpp"
#include "optimum/incumbents.hpp"
#include "optimum/relaxation.hpp"

namespace relbdd {
namespace {

// Subgradient steps: the root's tolls start from nothing, and the others from their parent's.
constexpr int kRootSteps = 200, kInnerSteps = 12;
// The stride is halved each time that so many steps have failed to raise the bound.
constexpr int kRootStalls = 6, kInnerStalls = 2;
// The steps need a cost to aim at. Without a solution yet, they aim a tenth above the bound.
constexpr double kBlindAim = 1.1;
constexpr uint64_t kLeastDive = 1 << 13;  // Work that a dive gets however cheap the relaxation is.

template <class Cost>
class BranchAndBound final : public Bounding {
 public:
  static constexpr Cost kForbidden = kForbiddenAs<Cost>;

  BranchAndBound(Budget& budget, const Model& model, const Layout& layout)
      : budget_(budget),
        at_(budget, model, layout),
        relaxed_(budget, at_),
        assignment_(at_),
        pending_(at_.size()),
        later_twins_(at_.size()),
        twins_cost_(budget, model.target_size()),
        row_(model.pattern_size()),
        found_(budget, model.pattern_size(), layout.wanted) {
    std::vector<int> seen(at_.size());
    for (int s = at_.size() - 1; s >= 0; --s) later_twins_[s] = seen[layout.classes[s]]++;
  }

  bool run(uint64_t most_work, Span<Word> ceiling) override {
    ceiling_ = std::min(ceiling_, cost_at<Cost>(ceiling.data(), 0));
    update_threshold();
    last_work_ = at_.pulse.work() + std::min(most_work, UINT64_MAX / 2);
    try {
      if (frames_.empty() && !is_done_) open(0, 0, root_bound_);
    } catch (const TurnOver&) {
      return false;
    }
    while (!frames_.empty()) {
      if (at_.pulse.work() > last_work_) return false;
      Frame& frame = frames_.back();
      const int step = frames_.size() - 1;
      if (std::exchange(frame.is_placed, false)) {
        at_.remove(step);
        frame.choices.pop_back();
      }
      if (frame.choices.empty() || is_hopeless(frame.choices.back().bound)) {
        frames_.pop_back();
        continue;
      }
      const Choice choice = frame.choices.back();
      if (step == 0) budget_.report_part(1 - double(frame.choices.size()) / first_choices_);
      at_.place(step, choice.image);
      frame.is_placed = true;
      std::copy(frame.tolls.begin(), frame.tolls.end(), relaxed_.tolls.begin());
      open(step + 1, frame.paid + choice.cost, choice.bound);
    }
    found_.finish(at_.pulse);
    return is_done_ = true;
  }

  Buffer<Vertex> found(Budget& budget) const override { return found_.rows(budget); }

  Buffer<Word> bound(Budget& budget) const override {
    Cost least = is_done_ ? kForbidden : root_bound_;
    if (!frames_.empty() && !frames_[0].choices.empty()) least = frames_[0].choices.back().bound;
    least = std::min(least, threshold_);
    Buffer<Word> words(budget, sizeof(Cost) / sizeof(Word));
    std::memcpy(words.data(), &least, sizeof(Cost));
    return words;
  }

 private:
  // The root may take longer than a turn. The next one starts it again, from the tolls it has.
  struct TurnOver {};

  void check_turn(bool is_root) const {
    if (is_root && at_.pulse.work() > last_work_) throw TurnOver();
  }

  struct Choice {
    Cost bound;
    Cost cost;  // What it truly adds.
    Vertex image;

    bool operator<(const Choice& other) const {
      return bound != other.bound ? other.bound < bound : other.image < image;
    }
  };

  // A subproblem whose relaxation was worked out, and the choices that a dive did not finish.
  struct Frame {
    Cost paid;
    Buffer<Cost> tolls;
    std::vector<Choice> choices;  // The best is last.
    bool is_placed = false;
  };

  bool is_hopeless(const Cost& bound) const { return bound + Cost(at_.layout.grain) > threshold_; }

  void update_threshold() {
    threshold_ = ceiling_;
    if (found_.is_full()) threshold_ = std::min(threshold_, found_.dearest());
  }

  // The steps below `step` are placed, and cost `paid`.
  void open(int step, Cost paid, Cost known) {
    if (step == at_.size()) return record(paid);
    const uint64_t start = at_.pulse.work();
    relaxed_.start(step);
    Cost bound = capped(paid + relaxed_.solve());
    if (step == 0) {
      if (is_hopeless(root_bound_ = std::max(root_bound_, bound))) return;
      if (dive_from(0, 0, estimate(0, 0), at_.pulse.work() - start)) return;
    }
    bound = std::max(known, tighten(paid, bound, step == 0));
    if (is_hopeless(bound)) return;

    const uint64_t patience = (at_.pulse.work() - start) / (step ? 1 : kRootSteps / kInnerSteps);
    const Cost whole = estimate(step, paid);
    Frame frame{paid, Buffer<Cost>(budget_), {}};
    frame.tolls.append(relaxed_.tolls.data(), relaxed_.tolls.size());
    std::vector<Choice> choices;
    list_choices(step, paid, whole, choices);
    for (; !choices.empty() && !is_hopeless(choices.back().bound); choices.pop_back()) {
      check_turn(step == 0);
      Choice choice = choices.back();
      last_dive_ = at_.pulse.work() + patience + kLeastDive;
      if (take(step, paid, whole, choice)) continue;
      choice.bound = std::max(choice.bound, bound);
      frame.choices.insert(frame.choices.begin(), choice);
    }
    if (step == 0) first_choices_ = frame.choices.size();
    frames_.push_back(std::move(frame));
  }

  // Leaves the relaxation solved with the best tolls that it finds.
  Cost tighten(Cost paid, Cost bound, bool is_root) {
    if constexpr (std::is_same_v<Cost, int64_t>) {
      if (!at_.model.injective) return bound;
      std::vector<Cost> best_tolls(relaxed_.tolls.begin(), relaxed_.tolls.end());
      Cost latest = bound;
      double stride = 1;
      for (int i = 0, stalled = 0; i < (is_root ? kRootSteps : kInnerSteps); ++i) {
        if (is_hopeless(bound)) return bound;
        check_turn(is_root);
        const double goal =
            threshold_ < kForbidden ? threshold_ : kBlindAim * bound + at_.layout.grain;
        if (!relaxed_.improve(stride * (goal - latest), i == 0)) break;
        const uint64_t start = at_.pulse.work();
        latest = capped(paid + relaxed_.solve());
        if (latest > bound) {
          bound = latest;
          stalled = 0;
          std::copy(relaxed_.tolls.begin(), relaxed_.tolls.end(), best_tolls.begin());
          if (is_root) root_bound_ = std::max(root_bound_, bound);
        } else if (++stalled % (is_root ? kRootStalls : kInnerStalls) == 0) {
          stride /= 2;
        }
        // Each set of tolls leads a dive somewhere else, which finds good solutions early.
        if (is_root && !is_hopeless(bound) &&
            dive_from(0, 0, estimate(0, 0), at_.pulse.work() - start)) {
          return kForbidden;
        }
      }
      if (latest < bound) {
        std::copy(best_tolls.begin(), best_tolls.end(), relaxed_.tolls.begin());
        relaxed_.solve();
      }
    }
    return bound;
  }

  // The bound as a sum to which each subtree that can start now adds its `pending_`.
  Cost estimate(int step, Cost paid) {
    Cost whole = paid + relaxed_.constant;
    for (int s = step; s < at_.size(); ++s) {
      if (at_.steps[s].tree.step < step) whole += pending_[s] = relaxed_.least(s);
    }
    return whole;
  }

  // The later twins of a step choose among its own images, at the same costs, and above its rank.
  // So for each image, they cost at least as much as the cheapest few that come after it.
  void price_twins(int s) {
    const auto& step = at_.steps[s];
    ranked_.clear();
    relaxed_.for_each_image(s, [&](Vertex v, int64_t place) {
      const Cost link = step.tree.step < 0 ? Cost{0} : at_.link_cost(step.tree, place);
      const Cost cost = capped(at_.own_cost(step, v, s) + link);
      twins_cost_[v] = kForbidden;
      if (cost != kForbidden) ranked_.push_back({cost, cost, v});
    });
    std::sort(ranked_.begin(), ranked_.end(), [&](const Choice& a, const Choice& b) {
      return at_.model.rank(a.image) > at_.model.rank(b.image);
    });
    at_.pulse(16 * ranked_.size());
    const size_t twins = later_twins_[s];
    std::priority_queue<Cost> cheapest;
    Cost sum = 0;
    for (const Choice& choice : ranked_) {
      if (cheapest.size() == twins) twins_cost_[choice.image] = sum;
      cheapest.push(choice.cost);
      sum += choice.cost;
      if (cheapest.size() > twins) sum -= cheapest.top(), cheapest.pop();
    }
  }

  // Appends them, the best last.
  void list_choices(int s, Cost paid, Cost whole, std::vector<Choice>& choices) {
    const auto& step = at_.steps[s];
    const size_t first = choices.size();
    const bool has_twins = later_twins_[s] > 0;
    if (has_twins) price_twins(s);
    relaxed_.for_each_image(s, [&](Vertex v, int64_t place) {
      const Cost subtree = relaxed_.subtree(s, place, v);
      if (subtree == kForbidden || is_hopeless(whole - pending_[s] + subtree)) return;
      const Cost own = at_.own_cost(step, v, s);
      if (own == kForbidden) return;
      const Cost cost = own + (step.tree.step < 0 ? Cost{0} : at_.link_cost(step.tree, place));
      Cost bound = whole - pending_[s] + subtree + (own - relaxed_.own(s, v));
      if (has_twins) bound = std::max(bound, capped(capped(paid + cost) + twins_cost_[v]));
      if (!is_hopeless(bound)) choices.push_back({bound, cost, v});
    });
    std::sort(choices.begin() + first, choices.end());
  }

  // These three return false if the dive ran out of work.
  bool dive_from(int step, Cost paid, Cost whole, uint64_t patience) {
    last_dive_ = at_.pulse.work() + patience + kLeastDive;
    return dive(step, paid, whole);
  }

  bool dive(int step, Cost paid, Cost whole) {
    if (step == at_.size()) return record(paid), true;
    if (at_.pulse.work() > last_dive_) return false;
    const size_t first = stack_.size();
    list_choices(step, paid, whole, stack_);
    bool is_finished = true;
    while (is_finished && stack_.size() > first && !is_hopeless(stack_.back().bound)) {
      const Choice choice = stack_.back();
      stack_.pop_back();
      is_finished = take(step, paid, whole, choice);
    }
    stack_.resize(first);
    return is_finished;
  }

  bool take(int step, Cost paid, Cost whole, const Choice& choice) {
    at_.pulse(16);
    at_.place(step, choice.image);
    whole += choice.cost + relaxed_.tolls[choice.image] - pending_[step];
    bool is_open = true;
    for (const int child : at_.steps[step].children) {
      pending_[child] = relaxed_.cheapest(child).first;
      if (!(is_open = pending_[child] != kForbidden)) break;
      whole += pending_[child];
    }
    const bool is_finished =
        !is_open || is_hopeless(whole) || dive(step + 1, paid + choice.cost, whole);
    at_.remove(step);
    return is_finished;
  }

  void record(Cost paid) {
    if (is_hopeless(paid)) return;
    const Cost cost = capped(paid + assignment_.solve(row_.data(), threshold_ - paid));
    if (cost == kForbidden || is_hopeless(cost)) return;
    for (int s = 0; s < at_.size(); ++s) row_[at_.steps[s].vertex] = at_.images[s];
    at_.pulse(4 * row_.size());
    found_.add(cost, row_.data());  // A dive that gave up may have found it before.
    update_threshold();
  }

  Budget& budget_;
  Placement<Cost> at_;
  Relaxation<Cost> relaxed_;
  IdleAssignment<Cost> assignment_;
  std::vector<Cost> pending_;
  std::vector<int> later_twins_;  // For each step, how many later steps are its twins.
  Buffer<Cost> twins_cost_;       // By image, from the last call of price_twins.
  std::vector<Vertex> row_;
  std::vector<Frame> frames_;
  std::vector<Choice> stack_, ranked_;
  Incumbents<Cost> found_;
  Cost ceiling_ = kForbidden, threshold_ = kForbidden, root_bound_ = 0;
  uint64_t last_work_ = 0, last_dive_ = 0;
  size_t first_choices_ = 1;
  bool is_done_ = false;
};

}  // namespace

std::unique_ptr<Bounding> make_bounding(Budget& budget, const Model& model, const Layout& layout) {
  if (layout.is_long) return std::make_unique<BranchAndBound<LongCost>>(budget, model, layout);
  return std::make_unique<BranchAndBound<int64_t>>(budget, model, layout);
}

}  // namespace relbdd
