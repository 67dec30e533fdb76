// Rivals of the general search for one solution. Each gives up after `most_work` and then returns
// nothing. An empty list means that there is none.
#pragma once

#include <optional>
#include <vector>

#include "core/model.hpp"

namespace relbdd {

using Witness = std::optional<std::vector<Vertex>>;

Witness find_clique(Budget& budget, const Adjacency& graph, int size, uint64_t most_work);

// A cycle through all vertices, of which there must be at least three.
Witness find_tour(Budget& budget, const Adjacency& graph, uint64_t most_work);

// A path or cycle of `length` vertices, at least three. It never shows that there is none.
Witness find_by_rotations(Budget& budget, const Adjacency& graph, int length, bool is_cycle,
                          uint64_t most_work);

// Images that meet the domains, the links and the differences. It never shows that there are none.
Witness find_by_repair(Budget& budget, const Model& model, uint64_t seed, uint64_t most_work);

}  // namespace relbdd
