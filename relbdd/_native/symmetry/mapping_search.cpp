// Backtracking over images, with backjumping and with pruning by the automorphisms that it learns.
#include "symmetry/mapping_search.hpp"

#include "core/random.hpp"
#include "symmetry/group_search.hpp"

namespace relbdd::symmetry {
namespace {

// Spreading refutations may save nothing, so its work is tied to that of the failures.
constexpr uint64_t kSpreadingPerFailure = 4;

}  // namespace

MappingSearch::MappingSearch(Workspace& space, Partition& left, Partition& right, Patience patience)
    : space_(space),
      left_(left),
      right_(right),
      patience_(patience),
      agenda_(space.budget, space.pulse),
      verifier_(space.budget, space.pulse, left.graph(), right.graph()),
      log_(space.budget),
      frames_(space.budget),
      image_(space.budget, left.size()),
      moved_(space.budget),
      is_moved_(space.budget, left.size()),
      refutations_(space.budget),
      refuted_at_(space.budget, left.size()) {
  std::iota(image_.begin(), image_.end(), 0);
}

Outcome MappingSearch::find_isomorphism() {
  one_graph_ = false;
  return run(0);
}

Outcome MappingSearch::find_automorphism(int shared_cells) {
  one_graph_ = true;
  return run(shared_cells);
}

Outcome MappingSearch::run(int first_new_cell) {
  const int cells = left_.cells();
  wasted_ = 0;
  next_lesson_ = setup_cost(right_.graph());
  note_new_cells(first_new_cell);
  const Outcome outcome = search();
  while (!frames_.empty()) close_frame();
  left_.undo(cells);
  right_.undo(cells);
  agenda_.restore({});
  forget_moved(0);
  log_.clear();
  return outcome;
}

Outcome MappingSearch::search() {
  for (;;) {
    const Vertex v = agenda_.choose(left_, [&](Vertex u) { return !one_graph_ || differs(u); });
    if (v < 0 && accept()) return Outcome::kFound;
    if (v >= 0) open_frame(v);
    for (bool alive = v >= 0 && try_image();; alive = try_image()) {
      if (patience_.over(space_)) return Outcome::kGaveUp;
      if (alive) break;
      if (const Outcome outcome = leave_dead_ends(); outcome != Outcome::kGaveUp) return outcome;
    }
  }
}

// Goes back to a frame that has another image to try. kGaveUp means that nothing is decided.
Outcome MappingSearch::leave_dead_ends() {
  const uint64_t dead_before = dead_;
  while (!frames_.empty() && !next_image()) {
    dead_ = frames_.back().dead_before + own_work() - frames_.back().began;
    backjump();
  }
  if (frames_.empty()) return Outcome::kNone;
  if (!on_dead_end || dead_ == dead_before) return Outcome::kGaveUp;
  const uint64_t began = space_.work();
  const Outcome outcome = on_dead_end();
  others_work_ += space_.work() - began;
  return outcome;
}

void MappingSearch::open_frame(Vertex v) {
  Frame frame{};
  frame.node = space_.new_node();
  frame.cell = left_.cell_of(v);
  frame.image = first_image(v);
  frame.cells_before = left_.cells();
  frame.trace_begin = log_.size();
  space_.refiner.individualise(left_, v, Trace::recording(log_));
  frame.cells_after = left_.cells();
  frame.trace_end = log_.size();
  frame.agenda = agenda_.state();
  frame.moved = moved_.size();
  frame.first_refuted = frame.next_to_spread = refutations_.size();
  frame.began = own_work();
  frame.wasted_before = wasted_;
  frame.dead_before = dead_;
  frames_.push_back(frame);
}

void MappingSearch::close_frame() {
  for (; refutations_.size() > frames_.back().first_refuted; refutations_.pop_back()) {
    refuted_at_[refutations_.back().vertex] = refutations_.back().previous_depth;
  }
  frames_.pop_back();
}

// Closes the deepest frame, which has failed, and those above it whose choices cannot be to blame.
// Suppose that all they did was to fix some vertices, a minority of every cell that is left. Then
// these are joined to the rest just as most pairs from the same two cells are: in effect they are
// whole components. If they are mapped correctly, mapping them otherwise leaves the same rest.
void MappingSearch::backjump() {
  struct ByPosition {
    const Partition &left, &right;
    Vertex operator[](Vertex v) const { return right.order()[left.position(v)]; }
  };
  const auto is_mapped_correctly = [&](int cell) {
    return verifier_.keeps_edges(left_[cell][0], ByPosition{left_, right_}, left_.size());
  };
  const int cells = frames_.back().cells_before;
  left_.undo(cells);
  int smallest_rest = left_.size();
  for (close_frame(); !frames_.empty(); close_frame()) {
    const Frame& frame = frames_.back();
    for (int cell = frame.cells_before; cell < frame.cells_after; ++cell) {
      const int rest = left_.size(left_.parent(cell));
      if (rest > 1) smallest_rest = std::min(smallest_rest, rest);
      if (left_.size(cell) > 1 || smallest_rest <= cells - frame.cells_before) return;
    }
    for (int cell = frame.cells_before; cell < frame.cells_after; ++cell) {
      const int parent = left_.parent(cell);
      if (!is_mapped_correctly(cell)) return;
      if (left_.size(parent) == 1 && !is_mapped_correctly(parent)) return;
    }
  }
}

// Within one graph, an image that closes a cycle of the mapping, or at least is moved already,
// keeps the automorphism small.
Vertex MappingSearch::first_image(Vertex v) const {
  const int cell = left_.cell_of(v);
  const Span<Vertex> members = right_[cell];
  if (one_graph_) {
    Vertex w = v;
    for (; right_.fixed(w); space_.pulse()) w = left_[right_.cell_of(w)][0];
    if (right_.cell_of(w) == cell) return w;
    for (const Vertex u : moved_.size() < members.size() ? Span<Vertex>(moved_) : members) {
      if (right_.cell_of(u) == cell && differs(u)) return u;
      space_.pulse();
    }
  }
  return members[members.size() - 1];
}

bool MappingSearch::try_image() {
  const Frame& frame = frames_.back();
  const Trace trace = Trace::expecting(log_, frame.trace_begin, frame.trace_end);
  if (!space_.refiner.individualise(right_, frame.image, trace)) return false;
  note_new_cells(frame.cells_before);
  return true;
}

// Rules out the deepest frame's image and picks another, if one is left.
bool MappingSearch::next_image() {
  Frame& frame = frames_.back();
  left_.undo(frame.cells_after);
  right_.undo(frame.cells_before);
  log_.resize(frame.trace_end);
  agenda_.restore(frame.agenda);
  forget_moved(frame.moved);
  wasted_ = frame.wasted_before + own_work() - frame.began;

  const Span<Vertex> members = right_[frame.cell];
  const auto exhausted = [&] {
    return refutations_.size() - frame.first_refuted == members.size();
  };
  refute(frame.image);
  if (exhausted()) return false;
  if (wasted_ > next_lesson_) learn_automorphisms();
  spread_refutations();
  if (exhausted()) return false;

  // Neighbours in a cell tend to fail alike, so the next image is drawn from all over it.
  do {
    random_ = next_congruential(random_);
    frame.image = members[(random_ >> 32) * members.size() >> 32];
    space_.pulse();
  } while (refuted_at_[frame.image] == depth());
  return true;
}

void MappingSearch::refute(Vertex w) {
  if (refuted_at_[w] != depth())
    refutations_.push_back({w, std::exchange(refuted_at_[w], depth())});
}

// Rules out the orbits of the failed images, for no more work than a multiple of what they cost.
void MappingSearch::spread_refutations() {
  Frame& frame = frames_.back();
  Generators& generators = space_.generators;
  if (std::exchange(frame.generators_seen, generators.size()) != generators.size()) {
    frame.next_to_spread = frame.first_refuted;
  }
  const uint64_t began = space_.work();
  const uint64_t failures = own_work() - frame.began - frame.spreading_work;
  while (frame.next_to_spread < refutations_.size() &&
         frame.spreading_work + space_.work() - began < kSpreadingPerFailure * failures) {
    generators.for_each_move(refutations_[frame.next_to_spread++].vertex, right_, frame.node,
                             [&](const Generators::Move& move) { refute(move.to); });
  }
  frame.spreading_work += space_.work() - began;
}

// With the images as its base, a search for the group finds the orbits of every open frame. Its
// patience is a share of the work wasted, which bounds both its overhead and the nesting.
void MappingSearch::learn_automorphisms() {
  const uint64_t began = space_.work();
  const int known = space_.generators.size();
  Partition root(space_.budget, right_);
  root.undo(frames_[0].cells_before);
  Buffer<Vertex> base(space_.budget);
  for (const Frame& frame : frames_) base.push_back(frame.image);
  GroupSearch search(space_, root, base, std::min(wasted_, patience_.work) / 2);
  while (search.climb()) continue;

  const uint64_t cost = space_.work() - began;
  others_work_ += cost;
  next_lesson_ = space_.generators.size() > known
                     ? wasted_ + std::max(cost / 2, setup_cost(right_.graph()))
                     : 4 * wasted_;
}

void MappingSearch::note_new_cells(int first) {
  if (!one_graph_) return agenda_.push_cells(left_, first);
  // The left side comes last, and so on top: what it has cut off is yet to be mapped.
  for (const Partition* side : {&right_, &left_}) {
    for (int cell = first; cell < side->cells(); ++cell) {
      for (const Vertex v : (*side)[cell]) {
        if (!differs(v)) continue;
        const bool is_new = !std::exchange(is_moved_[v], true);
        if (is_new) moved_.push_back(v);
        if ((is_new || side == &left_) && !left_.fixed(v)) agenda_.push(v);
      }
      space_.pulse(side->size(cell));
    }
  }
}

void MappingSearch::forget_moved(size_t kept) {
  for (; moved_.size() > kept; moved_.pop_back()) is_moved_[moved_.back()] = false;
}

// A fixed vertex is joined to all of a cell or to none of it. So if the mapping that leaves the
// larger cells alone fails, every other one does.
bool MappingSearch::accept() {
  const Vertex size = left_.size();
  if (!one_graph_) return verifier_.maps_in_order(left_.order(), right_.order(), image_);
  for (const Vertex v : moved_) image_[v] = right_[left_.cell_of(v)][0];
  const bool valid = std::all_of(moved_.begin(), moved_.end(),
                                 [&](Vertex v) { return verifier_.keeps_edges(v, image_, size); });
  if (valid) {
    space_.generators.add(moved_, image_);
    space_.last_find = space_.work();
  }
  for (const Vertex v : moved_) image_[v] = v;
  return valid;
}

}  // namespace relbdd::symmetry
