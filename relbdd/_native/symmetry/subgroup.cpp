// Orbits by union-find, and stabilisers by sifting random elements through a Schreier tree.
#include "symmetry/subgroup.hpp"

namespace relbdd::symmetry {
namespace {

// While orbits are missing, a random element joins some with odds of at least a half. So after
// this many in a row that join none, at most one stabiliser in 32 is left short.
constexpr int kIdleElements = 5;
// One generator may have a Schreier tree as deep as its orbit is long. Each random product that is
// added cuts the depth by about a third, so these suffice for orbits of thousands.
constexpr int kShortcuts = 10;

constexpr int kOutsideTree = -1, kRootOfTree = -2;

}  // namespace

Subgroup::Subgroup(Workspace& space, Vertex size)
    : space_(&space), size_(size), parent_(identity()) {}

Subgroup::Subgroup(Workspace& space, Vertex size, Random& random) : Subgroup(space, size) {
  for (int i = 0; i < space.generators.size(); ++i) {
    Permutation element = identity();
    for (const Generators::Move& move : space.generators[i]) element[move.from] = move.to;
    add(std::move(element));
  }
  for (int i = 0; i < kShortcuts && !elements_.empty(); ++i) {
    Permutation element = identity();
    stir(element, random);
    add(std::move(element));
  }
}

Subgroup Subgroup::stabiliser(Vertex v, Random& random) const {
  Subgroup result(*space_, size_);
  if (elements_.empty()) return result;
  const Buffer<int> reached_by = schreier_tree(v);
  Permutation wanderer = identity();
  for (int idle = 0; idle < kIdleElements;) {
    stir(wanderer, random);
    Permutation element(space_->budget);
    element.append(wanderer.data(), size_);
    while (element[v] != v) multiply(element, inverses_[reached_by[element[v]]]);
    idle = result.add(std::move(element)) ? 0 : idle + 1;
  }
  return result;
}

Subgroup::Permutation Subgroup::identity() const {
  Permutation result(space_->budget);
  result.resize(size_);
  std::iota(result.begin(), result.end(), 0);
  return result;
}

void Subgroup::multiply(Permutation& product, const Permutation& factor) const {
  for (Vertex& image : product) image = factor[image];
  space_->pulse(size_ / 2);
}

// Multiplies by a random half of the elements.
void Subgroup::stir(Permutation& product, Random& random) const {
  for (const Permutation& element : elements_) {
    if (random.place_among(2)) multiply(product, element);
  }
}

// For each vertex in the orbit of `root`, the element that ends a shortest way to it.
Buffer<int> Subgroup::schreier_tree(Vertex root) const {
  Buffer<int> reached_by(space_->budget, size_, kOutsideTree);
  Buffer<Vertex> orbit(space_->budget, 1, root);
  reached_by[root] = kRootOfTree;
  for (size_t done = 0; done < orbit.size(); ++done) {
    for (size_t i = 0; i < elements_.size(); ++i) {
      const Vertex image = elements_[i][orbit[done]];
      if (reached_by[image] != kOutsideTree) continue;
      reached_by[image] = i;
      orbit.push_back(image);
    }
    space_->pulse(elements_.size());
  }
  return reached_by;
}

// Whether the element joined orbits. The identity is dropped.
bool Subgroup::add(Permutation element) {
  space_->pulse(3 * size_t(size_));
  if (std::is_sorted(element.begin(), element.end())) return false;
  Permutation inverse(space_->budget, size_);
  bool joined = false;
  for (Vertex v = 0; v < size_; ++v) {
    inverse[element[v]] = v;
    const Vertex a = least_in_orbit(v), b = least_in_orbit(element[v]);
    parent_[std::max(a, b)] = std::min(a, b);
    joined |= a != b;
  }
  elements_.push_back(std::move(element));
  inverses_.push_back(std::move(inverse));
  return joined;
}

Vertex Subgroup::least_in_orbit(Vertex v) {
  while (parent_[v] != v) v = parent_[v] = parent_[parent_[v]];
  return v;
}

}  // namespace relbdd::symmetry
