// Filters small domains within the part of the target that they can reach, where rows are short.
#pragma once

#include <optional>

#include "cp/filters.hpp"

namespace relbdd {

// A part of a model's target, in which `kept[i]` is vertex i.
struct TargetPart {
  Buffer<Vertex> kept;
  Buffer<Word> domains;
  OwnedAdjacency target;
};

// The vertices that the filters leave in use; nothing if they are not soon seen to be under half
// of the target. The filters must have no labels for target vertices.
std::optional<TargetPart> filtered_part(Budget& budget, const Model& model,
                                        const std::vector<Filter>& filters);

}  // namespace relbdd
