// Searches for one clique and for one tour, which know more than the general search can. Each gives
// up after `most_work` and then returns nothing. An empty list means that there is none.
#pragma once

#include <optional>
#include <vector>

#include "core/adjacency.hpp"

namespace relbdd {

using Witness = std::optional<std::vector<Vertex>>;

Witness find_clique(Budget& budget, const Adjacency& graph, int size, uint64_t most_work);

// A cycle through all vertices, of which there must be at least three.
Witness find_tour(Budget& budget, const Adjacency& graph, uint64_t most_work);

}  // namespace relbdd
