// A reduced ordered BDD as one array. relbdd/bdd/table.py states the layout.
#pragma once

#include "core/bits.hpp"

namespace relbdd {

using NodeId = uint32_t;
constexpr NodeId kFalse = 0, kTrue = 1;

// A node is one word, so that it can be its own key.
inline Word make_node(NodeId low, NodeId high) { return Word{high} << 32 | low; }

struct Table {
  Span<Word> nodes;     // The two terminals come first.
  Span<NodeId> bounds;  // Level l holds the nodes from bounds[l + 1] up to bounds[l].
  NodeId root = kFalse;

  int levels() const { return bounds.size() - 1; }
  NodeId begin(int level) const { return bounds[level + 1]; }
  NodeId end(int level) const { return bounds[level]; }
  NodeId child(NodeId node, int bit) const { return nodes[node] >> 32 * bit; }

  // Where `node`, at `level` or below, leads once the variable of that level has this value.
  NodeId follow(NodeId node, int level, int bit) const {
    return node >= begin(level) ? child(node, bit) : node;
  }

  // The level of a node that is at `highest` or below; terminals are at levels().
  int level_of(NodeId node, int highest) const {
    if (highest == levels() || node >= begin(highest)) return highest;
    const auto above = [&](NodeId bound) { return bound > node; };
    return std::partition_point(bounds.begin() + highest, bounds.end(), above) - bounds.begin() - 1;
  }
};

struct OwnedTable {
  explicit OwnedTable(Budget& budget) : nodes(budget), bounds(budget) {}

  Buffer<Word> nodes;
  Buffer<NodeId> bounds;
  NodeId root = kFalse;
};

}  // namespace relbdd
