// Adds up the sequences of events over all placements, or finds the sequences with given ranks.
#include "events/window_sums.hpp"

#include <numeric>

#include "core/parallel.hpp"
#include "core/random.hpp"
#include "events/continuations.hpp"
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
        continuations_(motif_.edges.size() - 1),
        entries_(motif_.edges.size()),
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
    Pulse& pulse = placements_.pulse();
    placements_.visit_part(part, [&](const EventList* lists) {
      if (pass_if_undrawn(counter_.count(lists, pulse))) return;
      counter_.slide(lists, pulse, [&](EventList firsts, const Natural& each) {
        if (pass_if_undrawn(each * firsts.size())) return;
        for (const Instant* first = firsts.first; first < firsts.last; ++first) {
          pulse();
          if (!pass_if_undrawn(each)) write_draws(lists, first, each);
        }
      });
    });
  }

 private:
  Natural rank(size_t draw) const { return Natural(Span<Word>(&ranks_[draw * limbs_], limbs_)); }

  bool has_draw_among_next(const Natural& count) const {
    return !is_done() && (rank(by_rank_[next_]) -= passed_) < count;
  }

  bool pass_if_undrawn(const Natural& count) {
    if (has_draw_among_next(count)) return false;
    passed_ += count;
    return true;
  }

  // Passes the `count` sequences that start at `first`, and writes those that were drawn.
  void write_draws(const EventList* lists, const Instant* first, const Natural& count) {
    Pulse& pulse = placements_.pulse();
    continuations_.reset(lists + 1, *first, motif_.window.latest[*first], pulse);
    entries_[0] = first;
    while (has_draw_among_next(count)) {
      pulse(width_);
      const size_t draw = by_rank_[next_++];
      continuations_.find(rank(draw) -= passed_, entries_.data() + 1);
      int32_t* row = &rows_[draw * width_];
      for (size_t j = 0; j < entries_.size(); ++j) {
        const MotifEdge& edge = motif_.edges[j];
        const Arc& arc = edge.lists.arc(entries_[j]);
        row[edge.tail] = arc.tail;
        row[edge.head] = arc.head;
        row[motif_.size + j] = arc.row;
      }
    }
    passed_ += count;
  }

  const Motif& motif_;
  size_t width_;
  Placements placements_;
  SequenceCounter counter_;
  Continuations continuations_;
  std::vector<const Instant*> entries_;
  size_t limbs_;
  Buffer<Word> ranks_;
  Buffer<size_t> by_rank_;  // The draws in order. Those before `next_` have been written.
  size_t next_ = 0;
  Natural passed_;  // How many solutions have been passed.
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
