// Different images are counted by inclusion and exclusion over which vertices share an image.
#pragma once

namespace relbdd {

// For a set of each size that shares an image: (-1)^(size - 1) (size - 1)!.
inline constexpr int kCollisionWeights[] = {0, 1, -1, 2, -6, 24, -120, 720, -5040};

}  // namespace relbdd
