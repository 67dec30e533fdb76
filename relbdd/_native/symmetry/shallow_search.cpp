// Takes turns among the search on the right, the census on the left and the random walks.
#include "symmetry/shallow_search.hpp"

namespace relbdd::symmetry {
namespace {

// The first difference between two traces takes few values. With this many notes after it, few
// children of different nodes deviate alike, and most of a refinement is still saved.
constexpr uint64_t kOverrunNotes = 128;
// A search that ends within so many descents' work is not worth any walks.
constexpr uint64_t kDescentsPerSlice = 16;
// In a large group the first walks settle what a census is for. Without a group they are wasted.
constexpr uint64_t kCensusSlicesPerWalk = 8;

}  // namespace

ShallowSearch::ShallowSearch(Workspace& space, Partition left, Partition right, Vertex first)
    : space_(space),
      left_(std::move(left)),
      right_(std::move(right)),
      verifier_(space.budget, space.pulse, left_.graph(), right_.graph()),
      walks_(space, right_, random_),
      log_(space.budget),
      leaf_(space.budget),
      image_(space.budget, left_.size()) {
  const uint64_t began = space_.work();
  descend(first);
  is_shallow_ = !levels_.empty() && left_.discrete();
  slice_ = kDescentsPerSlice * (space_.work() - began);
  leaf_.append(left_.order().data(), left_.size());
}

// Random vertices make a path of a common kind, which has many images.
void ShallowSearch::descend(Vertex first) {
  Buffer<int> sizes_before(space_.budget);  // Of the cells, before the latest step.
  while (!left_.discrete() && levels_.size() < kDeepestShallowTree) {
    const bool is_given = levels_.empty() && first != kAnyVertex;
    const int cell = is_given ? left_.cell_of(first) : left_.largest_cell();
    const Span<Vertex> members = left_[cell];
    const bool is_unaffected =
        size_t(cell) < sizes_before.size() && sizes_before[cell] == left_.size(cell);
    alternates_ |= is_unaffected && 2 * members.size() >= levels_.back().uncounted.size();
    sizes_before.resize(left_.cells());
    for (int i = 0; i < left_.cells(); ++i) sizes_before[i] = left_.size(i);

    const Vertex v = is_given ? first : members[random_.place_among(members.size())];
    Level level{v,
                cell,
                left_.cells(),
                log_.size(),
                0,
                Buffer<Vertex>(space_.budget),
                Buffer<uint64_t>(space_.budget)};
    level.uncounted.append(members.data(), members.size());
    space_.pulse(left_.cells() + members.size());
    space_.refiner.individualise(left_, v, Trace::recording(log_));
    level.trace_end = log_.size();
    levels_.push_back(std::move(level));
  }
}

Outcome ShallowSearch::advance(Vertex image) {
  if (frames_.empty() || image != first_image_) {
    first_image_ = image;
    slices_ = 0;
    census_due_.reset();
    keep_frames(0);
    open_frame();
  }
  const uint64_t until = std::min(space_.work() + slice_, space_.most_work + 1);
  if (slices_++ % (census_due_ ? kCensusSlicesPerWalk : 2) == 1) {
    walks_.walk_until(until);
  } else if (census_due_) {
    take_census(*census_due_, until);
  } else {
    return search_until(until);
  }
  return Outcome::kGaveUp;
}

Outcome ShallowSearch::search_until(uint64_t work) {
  use_new_generators();
  while (!frames_.empty()) {
    if (census_due_ || space_.work() >= work) return Outcome::kGaveUp;
    if (frames_.back().untried.empty()) {
      keep_frames(frames_.size() - 1);
    } else if (try_child() == Outcome::kFound) {
      keep_frames(0);
      return Outcome::kFound;
    }
  }
  return Outcome::kNone;
}

void ShallowSearch::open_frame() {
  Buffer<Vertex> untried(space_.budget);
  if (frames_.empty() && first_image_ != kAnyVertex) {
    untried.push_back(first_image_);
  } else {
    // One pass over the vertices is quicker than sorting a large cell.
    const int cell = levels_[frames_.size()].cell;
    for (Vertex v = right_.size(); v-- > 0;) {
      if (right_.cell_of(v) == cell) untried.push_back(v);
    }
    space_.pulse(right_.size());
  }
  frames_.push_back({std::move(untried), kAnyVertex, space_.work(), std::nullopt});
}

// Closes the others, and takes the right partition back to the deepest that is kept.
void ShallowSearch::keep_frames(size_t count) {
  frames_.erase(frames_.begin() + count, frames_.end());
  right_.undo(levels_[count ? count - 1 : 0].cells_before);
}

Outcome ShallowSearch::try_child() {
  const size_t depth = frames_.size() - 1;
  Frame& frame = frames_.back();
  frame.child = frame.untried.back();
  frame.untried.pop_back();
  space_.pulse();
  if (prunes_by_orbit(depth)) return Outcome::kNone;

  if (uint64_t deviation = 0; !follows_path(right_, depth, frame.child, deviation)) {
    if (!frame.untried.empty() && census_refutes_parent(depth, deviation)) {
      ++space_.probe.census_refutations;
      frame.untried.clear();
    }
    if (!frame.untried.empty() && !levels_[depth].uncounted.empty()) census_due_ = depth;
  } else if (depth + 1 < levels_.size()) {
    open_frame();
    return Outcome::kGaveUp;
  } else if (verifier_.maps_in_order(leaf_, right_.order(), image_)) {
    return Outcome::kFound;
  }
  right_.undo(levels_[depth].cells_before);
  return Outcome::kNone;
}

bool ShallowSearch::follows_path(Partition& partition, size_t depth, Vertex child,
                                 uint64_t& deviation) {
  const Level& level = levels_[depth];
  const Trace trace = Trace::expecting(log_, level.trace_begin, level.trace_end);
  return space_.refiner.individualise(partition, child,
                                      trace.overrunning(kOverrunNotes, deviation));
}

void ShallowSearch::take_census(size_t depth, uint64_t until) {
  Level& level = levels_[depth];
  left_.undo(level.cells_before);
  for (size_t i = 0; i < depth; ++i) {
    if (left_.cells() != levels_[i].cells_before) continue;
    space_.refiner.individualise(left_, levels_[i].vertex, Trace::ignored());
  }
  for (; !level.uncounted.empty(); level.uncounted.pop_back()) {
    if (space_.work() >= until) return;
    uint64_t deviation = 0;
    if (!follows_path(left_, depth, level.uncounted.back(), deviation)) {
      level.census.push_back(deviation);
    }
    left_.undo(level.cells_before);
  }
  std::sort(level.census.begin(), level.census.end());
  census_due_.reset();
}

// A mapping between two nodes pairs off their children, and paired children deviate alike. So a
// deviation that a complete census lacks rules out the parent. Digests that collide only hide one.
bool ShallowSearch::census_refutes_parent(size_t depth, uint64_t deviation) const {
  const Level& level = levels_[depth];
  return level.uncounted.empty() &&
         !std::binary_search(level.census.begin(), level.census.end(), deviation);
}

// An automorphism that fixes the path to here and lessens the child turns any mapping through the
// child into a lesser one. So the least mapping is never refuted, however little is known.
bool ShallowSearch::orbit_refutes_child(size_t depth) {
  const bool child_is_given = depth == 0 && first_image_ != kAnyVertex;
  return !child_is_given && !group_at(depth).is_least_in_orbit(frames_[depth].child);
}

// Most nodes are refuted at once, so a node's group is made only when it has cost as much.
bool ShallowSearch::prunes_by_orbit(size_t depth) {
  const Frame& frame = frames_[depth];
  const bool is_cheap = space_.work() - frame.began < Subgroup::kWorkPerVertex * right_.size();
  if (generators_seen_ == 0 || (is_cheap && !frame.group)) return false;
  const bool refuted = orbit_refutes_child(depth);
  space_.probe.orbit_refutations += refuted;
  return refuted;
}

const Subgroup& ShallowSearch::group_at(size_t depth) {
  std::optional<Subgroup>& group = depth == 0 ? root_group_ : frames_[depth].group;
  if (group) return *group;
  if (depth == 0) return group.emplace(space_, right_.size(), random_);
  return group.emplace(group_at(depth - 1).stabiliser(frames_[depth - 1].child, random_));
}

void ShallowSearch::use_new_generators() {
  if (std::exchange(generators_seen_, space_.generators.size()) == space_.generators.size()) return;
  root_group_.reset();
  for (Frame& frame : frames_) frame.group.reset();
  for (size_t depth = 0; depth + 1 < frames_.size(); ++depth) {
    if (prunes_by_orbit(depth)) keep_frames(depth + 1);
  }
}

}  // namespace relbdd::symmetry
