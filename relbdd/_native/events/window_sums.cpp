// Adds up the sequences of events over all placements, or finds the sequences with given ranks.
#include "events/window_sums.hpp"

#include <numeric>

#include "core/parallel.hpp"
#include "core/random.hpp"
#include "events/sequences.hpp"

namespace relbdd {
namespace {

// Goes through the placements in order, and writes out the solutions whose ranks were drawn.
class SequenceDrawer {
 public:
  SequenceDrawer(Budget& budget, const PlacementPlan& plan, const Natural& total, size_t draws,
                 uint64_t seed)
      : motif_(plan.motif),
        width_(motif_.size + motif_.edges.size()),
        placements_(budget, plan),
        counter_(motif_.edges.size(), motif_.window),
        limbs_(total.size()),
        ranks_(budget),
        by_rank_(budget, draws),
        rows_(budget, draws * width_, kAnyVertex) {
    Random random(seed);
    Pulse& pulse = placements_.pulse();
    for (size_t draw = 0; draw < draws; ++draw) {
      pulse(limbs_);
      const Natural rank = random.below(total);
      for (size_t i = 0; i < limbs_; ++i) ranks_.push_back(rank.limb(i));
    }
    std::iota(by_rank_.begin(), by_rank_.end(), 0);
    std::sort(by_rank_.begin(), by_rank_.end(), [&](size_t one, size_t other) {
      pulse(4);
      return rank(one) < rank(other);
    });
  }

  bool is_done() const { return next_ == by_rank_.size(); }
  Buffer<int32_t>& rows() { return rows_; }

  void visit_part(Vertex part) {
    placements_.visit_part(part, [&](const EventList* lists) {
      lists_.assign(lists, lists + motif_.edges.size());
      pass(counter_.count(lists, placements_.pulse()));
    });
  }

 private:
  Natural rank(size_t draw) const { return Natural(Span<Word>(&ranks_[draw * limbs_], limbs_)); }

  // Passes the `count` sequences of `lists_`. If some were drawn, it halves the longest list.
  void pass(const Natural& count) {
    Natural end = passed_;
    end += count;
    const auto holds_next_draw = [&] { return !is_done() && rank(by_rank_[next_]) < end; };
    if (holds_next_draw()) {
      EventList& longest = *std::max_element(lists_.begin(), lists_.end(),
                                             [](auto& a, auto& b) { return a.size() < b.size(); });
      const EventList whole = longest;
      if (whole.size() == 1) {
        while (holds_next_draw()) write(by_rank_[next_++]);
      } else {
        longest.last = whole.first + whole.size() / 2;
        const Natural in_first_half = counter_.count(lists_.data(), placements_.pulse());
        pass(in_first_half);
        longest = {longest.last, whole.last};
        pass(Natural(count) -= in_first_half);
        longest = whole;
      }
    }
    passed_ = std::move(end);
  }

  void write(size_t draw) {
    placements_.pulse()(width_);
    int32_t* row = &rows_[draw * width_];
    for (size_t j = 0; j < lists_.size(); ++j) {
      const MotifEdge& edge = motif_.edges[j];
      const Arc& arc = edge.lists.arc(lists_[j].first);
      row[edge.tail] = arc.tail;
      row[edge.head] = arc.head;
      row[motif_.size + j] = arc.row;
    }
  }

  const Motif& motif_;
  size_t width_;
  Placements placements_;
  SequenceCounter counter_;
  std::vector<EventList> lists_;
  size_t limbs_;
  Buffer<Word> ranks_;
  Buffer<size_t> by_rank_;  // The draws in order. Those before `next_` have been written.
  size_t next_ = 0;
  Natural passed_;  // How many solutions come before those of `lists_`.
  Buffer<int32_t> rows_;
};

}  // namespace

CountedGroups count_by_windows(Budget& budget, const PlacementPlan& plan,
                               const std::vector<int>& grouped) {
  const Motif& motif = plan.motif;
  Turns turns(budget, Placements::parts(plan), motif.edges[plan.anchor].lists.arcs.size());
  std::vector<GroupCounts> parts;
  for (size_t part = 0; part < turns.threads(); ++part) parts.emplace_back(budget, grouped);
  in_parallel(budget, parts.size(), [&](size_t part) {
    Placements placements(budget, plan);
    SequenceCounter counter(motif.edges.size(), motif.window);
    turns.take_all([&](size_t v) {
      placements.visit_part(v, [&](const EventList* lists) {
        const Natural count = counter.count(lists, placements.pulse());
        if (!count.is_zero()) parts[part].add(placements.images(), count);
      });
    });
  });
  return GroupCounts::joined(budget, parts);
}

Buffer<int32_t> draw_by_windows(Budget& budget, const PlacementPlan& plan, const Natural& total,
                                size_t draws, uint64_t seed) {
  SequenceDrawer drawer(budget, plan, total, draws, seed);
  const size_t parts = Placements::parts(plan);
  for (size_t part = 0; part < parts && !drawer.is_done(); ++part) {
    budget.report_part(double(part) / parts);
    drawer.visit_part(part);
  }
  return std::move(drawer.rows());
}

}  // namespace relbdd
