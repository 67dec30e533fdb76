// Goes down the base once, and climbs back while joining orbits.
#include "symmetry/group_search.hpp"

namespace relbdd::symmetry {

GroupSearch::GroupSearch(Workspace& space, Partition& partition, Span<Vertex> first_vertices,
                         uint64_t patience)
    : space_(space),
      left_(partition),
      log_(space.budget),
      levels_(space.budget),
      leaf_(space.budget),
      orbits_(space.budget),
      generators_(space.budget) {
  orbits_.resize(left_.size());
  for (Vertex v = 0; v < left_.size(); ++v) orbits_[v] = {v, 1, -1};
  if (left_.discrete()) return;
  descend(first_vertices);
  if (gave_up_) return;
  space_.pulse(4 * size_t(left_.size()));
  patience_ = {space_.work(), patience};
  leaf_.append(left_.order().data(), left_.size());
  right_.emplace(space_.budget, left_);
  mappings_.emplace(space_, left_, *right_, patience_);
  if (patience == kUnlimited) mappings_->on_dead_end = [this] { return ask_rival(); };
}

void GroupSearch::descend(Span<Vertex> first_vertices) {
  Agenda agenda(space_.budget, space_.pulse);
  const Vertex* given = first_vertices.begin();
  for (int cells_seen = 0; !left_.discrete();) {
    if ((gave_up_ = patience_.over(space_))) return;
    while (given != first_vertices.end() && left_.fixed(*given)) ++given;
    const bool is_free = given == first_vertices.end();
    if (is_free) agenda.push_cells(left_, std::exchange(cells_seen, left_.cells()));
    const Vertex v = is_free ? agenda.choose(left_, [](Vertex) { return true; }) : *given;
    const int cell = left_.cell_of(v);
    Level level{v, left_.start(cell), left_.size(cell), left_.cells(), 0, log_.size(), 0};
    space_.refiner.individualise(left_, v, Trace::recording(log_));
    level.cells_after = left_.cells();
    level.trace_end = log_.size();
    levels_.push_back(level);
  }
}

bool GroupSearch::climb() {
  if (gave_up_ || levels_.empty()) return false;
  level_ = levels_.back();
  levels_.pop_back();
  left_.undo(level_.cells_after);
  right_->undo(level_.cells_before);
  if (mappings_->on_dead_end) {
    const uint64_t credit = rival_ ? rival_->credit() : 0;
    rival_.emplace(space_, left_, *right_, level_.cells_before, vertex(), credit);
  }
  unsettled_ = level_.size;
  settle(vertex());
  space_.generators.for_each_move(vertex(), *right_, space_.new_node(),
                                  [&](const Generators::Move& move) { adopt(move.generator); });

  // What was cut off the cell last stands at its end, and is the least likely to be settled.
  for (const Vertex* w = cell().end(); unsettled_ > 0; space_.pulse()) {
    if (is_settled(*--w)) continue;
    generators_seen_ = space_.generators.size();
    const Outcome outcome = map_onto(*w);
    adopt_new_generators();
    if ((gave_up_ = outcome == Outcome::kGaveUp)) break;
    settle(*w);
  }
  return true;
}

Outcome GroupSearch::map_onto(Vertex w) {
  if (patience_.over(space_)) return Outcome::kGaveUp;
  image_ = w;
  const Trace trace = Trace::expecting(log_, level_.trace_begin, level_.trace_end);
  Outcome outcome = space_.refiner.individualise(*right_, w, trace) ? ask_rival() : Outcome::kNone;
  if (outcome == Outcome::kGaveUp) outcome = mappings_->find_automorphism(level_.cells_before);
  right_->undo(level_.cells_before);
  return outcome;
}

// The rival's walks may settle the image on the way, and then there is nothing more to find.
Outcome GroupSearch::ask_rival() {
  if (!rival_) return Outcome::kGaveUp;
  rival_->note_dead_end(mappings_->take_dead_work());
  while (rival_->has_turn()) {
    const Outcome outcome = rival_->advance(image_);
    if (outcome == Outcome::kFound) space_.generators.add_unless_identity(rival_->images());
    if (outcome != Outcome::kGaveUp) return outcome;
    adopt_new_generators();
    if (is_settled(image_)) return Outcome::kNone;
  }
  return Outcome::kGaveUp;
}

void GroupSearch::adopt_new_generators() {
  while (generators_seen_ < space_.generators.size()) adopt(generators_seen_++);
}

Vertex GroupSearch::representative(Vertex v) {
  while (orbits_[v].parent != v) v = orbits_[v].parent = orbits_[orbits_[v].parent].parent;
  return v;
}

void GroupSearch::settle(Vertex v) {
  Orbit& orbit = orbits_[representative(v)];
  if (std::exchange(orbit.settled_for, vertex()) != vertex()) unsettled_ -= orbit.size;
}

void GroupSearch::adopt(int generator) {
  bool joined = false;
  for (const Generators::Move& move : space_.generators[generator]) {
    Vertex a = representative(move.from), b = representative(move.to);
    if (a == b) continue;
    if (orbits_[a].settled_for == vertex()) settle(b);
    if (orbits_[b].settled_for == vertex()) settle(a);
    if (orbits_[a].size < orbits_[b].size) std::swap(a, b);
    orbits_[b].parent = a;
    orbits_[a].size += orbits_[b].size;
    joined = true;
  }
  space_.pulse(2 * space_.generators[generator].size());
  if (joined) generators_.push_back(generator);
}

}  // namespace relbdd::symmetry
