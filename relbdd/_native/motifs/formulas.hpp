// The orbits of up to four vertices, by formulas in degrees, triangles, 4-cycles and 4-cliques.
#pragma once

#include "core/adjacency.hpp"

namespace relbdd {

// A row for each vertex, of 4 orbits if `size` is 3 and of 15 if it is 4. The vertices should be in
// order of degree, and the cube of each degree must fit a word.
Buffer<Word> orbits_by_formulas(Budget& budget, const Adjacency& target, int size);

}  // namespace relbdd
