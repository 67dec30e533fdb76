// Walks to random leaves, and checks each that looks like a known one.
#include "symmetry/walks.hpp"

namespace relbdd::symmetry {
namespace {

// Leaves with one parent share the cost of the way down, and meet others almost as often.
constexpr int kLeavesPerWalk = 8;
// So many random elements span nearly any group with a shallow tree. More only slow `Subgroup`.
constexpr int kMostFinds = 32;

}  // namespace

Walks::Walks(Workspace& space, const Partition& root, Random& random)
    : space_(space),
      random_(random),
      partition_(space.budget, root),
      verifier_(space.budget, space.pulse, root.graph(), root.graph()),
      path_(space.budget),
      digests_(space.budget),
      known_paths_(space.budget),
      path_starts_(space.budget, 1) {
  digests_.reset(1, 0);
}

void Walks::walk_until(uint64_t work) {
  while (finds_ < kMostFinds && space_.work() < work) {
    back_up(0);
    for (int leaf = 0; leaf < kLeavesPerWalk && descend(); ++leaf) {
      if (meets_known_leaf()) return;
      if (path_.empty()) break;
      back_up(path_.size() - 1);
    }
  }
}

// Whether it came to a leaf.
bool Walks::descend() {
  while (!partition_.discrete() && path_.size() < kDeepestShallowTree) {
    const Span<Vertex> cell = partition_[partition_.largest_cell()];
    space_.pulse(partition_.cells());
    Step step{cell[random_.place_among(cell.size())], partition_.cells(),
              path_.empty() ? 0 : path_.back().digest};
    space_.refiner.individualise(partition_, step.vertex, Trace::digesting(step.digest));
    path_.push_back(step);
  }
  return partition_.discrete();
}

void Walks::back_up(size_t depth) {
  if (depth < path_.size()) partition_.undo(path_[depth].cells_before);
  path_.resize(depth);
}

// Keeps a new leaf. For one that seems known, it goes to the root and checks the automorphism.
bool Walks::meets_known_leaf() {
  const size_t known = digests_.size(), id = digests_.intern(&path_.back().digest);
  if (id == known) {
    for (const Step& step : path_) known_paths_.push_back(step.vertex);
    path_starts_.push_back(known_paths_.size());
    return false;
  }
  Buffer<Vertex> leaf(space_.budget), image(space_.budget, partition_.size());
  leaf.append(partition_.order().data(), partition_.size());
  back_up(0);
  const int cells = partition_.cells();
  for (size_t i = path_starts_[id]; i < path_starts_[id + 1]; ++i) {
    space_.refiner.individualise(partition_, known_paths_[i], Trace::ignored());
  }
  const bool found = is_automorphism(leaf, image) && space_.generators.add_unless_identity(image);
  partition_.undo(cells);
  finds_ += found;
  space_.probe.walk_automorphisms += found;
  return found;
}

// Equal digests prove nothing. Two leaves below one root keep its cells, so the edges decide.
bool Walks::is_automorphism(Span<Vertex> leaf, Buffer<Vertex>& image) {
  return verifier_.maps_in_order(leaf, partition_.order(), image);
}

}  // namespace relbdd::symmetry
