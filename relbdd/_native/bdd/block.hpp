// The top-down builder for block orders. The model's target vertices are in order of their codes.
#pragma once

#include <array>

#include "bdd/builder.hpp"
#include "core/model.hpp"

namespace relbdd {

// How one set of a state comes from a set of its parent; relbdd/bdd/slots.py works these out.
struct Slot {
  int source;
  std::vector<int> members;    // The pattern vertices whose images lie in this set.
  std::vector<int> relations;  // From the vertex just mapped to each of the members.
  std::vector<int> walks;      // If not empty, each member ends a walk of one of these lengths.
};

// Mapping `vertex`, whose candidates are in set `source`, leaves these sets.
struct Step {
  int vertex, source;
  std::vector<Slot> slots;
};

// Is given the layers, and the first state.
using Use = std::function<void(const Layers&, Span<Word>)>;

// States are the domains that are left, as bit sets. For small or dense targets.
void layers_on_bits(Budget& budget, const Model& model, const std::vector<Step>& steps,
                    Span<uint32_t> codes, int bits, const Use& use);

// States are the images that still matter. For large sparse targets.
void layers_on_lists(Budget& budget, const Model& model, Span<int> order, Span<uint32_t> codes,
                     int bits, const Use& use);

}  // namespace relbdd
