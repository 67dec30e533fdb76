// Decides when the shallow search takes a turn at what a `MappingSearch` is failing to do.
#pragma once

#include "symmetry/shallow_search.hpp"

namespace relbdd::symmetry {

// The shallow search is paid for by the other's dead ends, and is not even set up until these have
// cost more than a head start. So easy graphs pay nothing, and no graph more than a fixed factor.
class Rival {
 public:
  // The roots are what the partitions were when they had `cells` cells. So much work as
  // `credit` may be done before any dead end.
  Rival(Workspace& space, const Partition& left, const Partition& right, int cells, Vertex first,
        uint64_t credit = 0)
      : space_(space),
        left_(left),
        right_(right),
        cells_(cells),
        first_(first),
        next_turn_(kLeastHeadStart + kHeadStartInSetups * setup_cost(right.graph())),
        allowed_(space.probe.shallow_first ? kUnlimited : credit) {}

  void note_dead_end(uint64_t work) {
    dead_work_ += work;
    if (dead_work_ < next_turn_) return;
    allowed_ = std::max(allowed_, kShare * dead_work_);
    next_turn_ = dead_work_ + dead_work_ / 2;
  }

  // For the rival one level up: what has paid off at one level is likely to at the next.
  uint64_t credit() const { return has_answered_ ? allowed_ : 0; }

  bool has_turn() const { return spent_ < allowed_ && space_.work() <= space_.most_work; }

  // As for `ShallowSearch`.
  Outcome advance(Vertex image) {
    const uint64_t began = space_.work();
    if (!search_) {
      search_ = std::make_unique<ShallowSearch>(space_, root_of(left_), root_of(right_), first_);
    }
    if (!search_->is_shallow() || (search_->alternates() && !space_.probe.shallow_first)) {
      search_.reset();
      spent_ = kUnlimited;
      return Outcome::kGaveUp;
    }
    const Outcome outcome = search_->advance(image);
    space_.probe.answers += outcome != Outcome::kGaveUp;
    has_answered_ |= outcome != Outcome::kGaveUp;
    spent_ += space_.work() - began;
    return outcome;
  }
  Buffer<Vertex>& images() { return search_->images(); }

 private:
  // Under a millisecond, in which strongly regular graphs of 40 vertices are done.
  static constexpr uint64_t kLeastHeadStart = 200'000;
  // Keeps it cheap to find out that a large graph's tree is deep.
  static constexpr uint64_t kHeadStartInSetups = 4;
  // Where dead ends abound in a shallow tree, the shallow search nearly always wins.
  static constexpr uint64_t kShare = 8;

  Partition root_of(const Partition& partition) const {
    Partition root(space_.budget, partition);
    root.undo(cells_);
    return root;
  }

  Workspace& space_;
  const Partition &left_, &right_;
  int cells_;
  Vertex first_;
  std::unique_ptr<ShallowSearch> search_;
  uint64_t next_turn_, allowed_, dead_work_ = 0, spent_ = 0;
  bool has_answered_ = false;
};

}  // namespace relbdd::symmetry
