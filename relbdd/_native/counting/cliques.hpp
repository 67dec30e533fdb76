// Counts cliques without listing them, by pivoting (Jain and Seshadhri).
#pragma once

#include "core/adjacency.hpp"
#include "core/natural.hpp"
#include "core/parallel.hpp"

namespace relbdd {

// Entry p * (size + 1) + r of the result says how often any r of p free vertices completed a clique
// of `size`; so the number of cliques is the sum of each entry times p choose r.
Buffer<uint64_t> tally_cliques(Budget& budget, const Adjacency& graph, int size, Share share);

// The numbers of cliques of 0, 1, 2, ... vertices, up to the largest.
std::vector<Natural> count_all_cliques(Budget& budget, const Adjacency& graph);

// The cliques through each vertex, then perhaps through each entry, in two words each.
// For this and the next there must be fewer than 2^128.
Buffer<Word> credit_cliques(Budget& budget, const Adjacency& graph, int size, bool with_pairs);

// Rows of uniformly drawn cliques, each in a uniform order. Empty if there is none.
Buffer<Vertex> draw_cliques(Budget& budget, const Adjacency& graph, int size, size_t count,
                            uint64_t seed);

}  // namespace relbdd
