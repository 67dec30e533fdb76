// Evaluates nested sums over target vertices, which is how homomorphisms are counted. The program
// comes from relbdd/counting/programs.py, which describes the operations.
#pragma once

#include <utility>
#include <vector>

#include "core/model.hpp"
#include "core/parallel.hpp"

namespace relbdd {

enum Operation { kProduct, kNeighbours, kSpread, kSum, kLists, kGather };

struct Instruction {
  int operation;
  int depth;     // The innermost loop whose vertex it depends on, or -1.
  int argument;  // A product's domain or -1; a relation; or the loop that it opens.
  bool below;    // It is only wanted at vertices below that of loop 0.
  // Where to look, or -1: for a product that nothing else confines, an instruction that is not 0
  // there; for a spread, its lists for pushing. Those for pulling are its second operand.
  int guide;
  std::vector<int> operands;
  int tail;  // If not -1, a gather adds up by the entries that lead from the vertex of this loop.
};

// One pass over the vertices: the instructions that depend on no loop and are worked out in it,
// each with whether it is also needed outside the share.
using Stage = std::vector<std::pair<int, bool>>;

// Whether a program has weights, and of which number type. Words wrap around.
enum Weighting { kUnweighted, kWords, kResidues, kDoubles };

// The pairs of the target that a link may land on.
struct Relation {
  Adjacency lists;
  bool is_whole;       // Whether those are all of them.
  Span<Vertex> tails;  // If not, the vertices whose lists are not empty.
};

struct Program {
  std::vector<Instruction> instructions;
  std::vector<Stage> stages;
  std::vector<int> results;  // Instructions that depend on no loop, none twice.
  Share share;               // The vertices to sum them over.
  Span<Word> domains;
  std::vector<Relation> relations;  // Relation r ^ 1 is r seen from the other end.
  bool is_wide;                     // Whether values take two words. Weighted ones never do.
  int weighting;
  Word modulus;  // Of kResidues.
  // With weights, the bits of a value for each entry of each relation, and for each vertex of each
  // domain. The latter are 0 outside the domain.
  std::vector<Span<Word>> entry_weights, vertex_weights;
};

// How to draw a homomorphism: a weight, and for each vertex in turn the product that says how often
// it has each image, with those before it as the vertices of the loops.
using Recipe = std::pair<Word, std::vector<int>>;

// The sum of each result, in two words. A double has its bits in the first.
Buffer<Word> sum_totals(Budget& budget, const Adjacency& target, const Program& program);

// The values of each result. The share must be the whole.
std::vector<Buffer<Word>> sum_tables(Budget& budget, const Adjacency& target,
                                     const Program& program);

// For each vertex, the weight of the cliques that it comes first in; they have at least 3 vertices.
// Of the program it reads only the weights of the first relation and the first domain.
Buffer<Word> weigh_cliques(Budget& budget, const Adjacency& target, const Program& program,
                           size_t size);

// Rows of a recipe's number and up to `width` images. Empty if there is no homomorphism.
Buffer<Vertex> draw_from_sums(Budget& budget, const Adjacency& target, const Program& program,
                              const std::vector<Recipe>& recipes, size_t width, size_t count,
                              uint64_t seed);

}  // namespace relbdd
