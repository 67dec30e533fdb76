// The layers for a pair of tables, and for sorted rows.
#include "bdd/product.hpp"

namespace relbdd {
namespace {

// A state is a node of each table.
class ProductLayer final : public Layer {
 public:
  ProductLayer(const Table& a, const Table& b, bool disjunction, int level)
      : Layer(level, 1, 1),
        a_(a.nodes.data()),
        b_(b.nodes.data()),
        a_begin_(a.begin(level)),
        b_begin_(b.begin(level)),
        disjunction_(disjunction) {}

  void expand(const Word* state, Children& children) const override {
    const Word a = branches(a_, NodeId(*state), a_begin_), b = branches(b_, *state >> 32, b_begin_);
    for (int bit = 0; bit < 2; ++bit) {
      const NodeId x = a >> 32 * bit, y = b >> 32 * bit;
      const bool settled = disjunction_ && (x == kTrue || y == kTrue);
      *children.key() = settled ? make_node(kTrue, kTrue) : make_node(x, y);
      children.add(bit, disjunction_ ? (x | y) != kFalse : (x != kFalse) & (y != kFalse));
    }
  }

 private:
  static Word branches(const Word* nodes, NodeId node, NodeId level_begin) {
    const Word tested = -Word{node >= level_begin};
    return (nodes[node & tested] & tested) | (make_node(node, node) & ~tested);
  }

  const Word *a_, *b_;
  NodeId a_begin_, b_begin_;
  bool disjunction_;
};

// A state is a run of rows that agree in the earlier columns.
class RowsLayer final : public Layer {
 public:
  RowsLayer(Span<uint32_t> rows, size_t columns, size_t column, int level, int width)
      : Layer(level, width, 1), rows_(rows), columns_(columns), column_(column) {}

  void expand(const Word* state, Children& children) const override {
    const auto value = [&](size_t row) { return rows_[row * columns_ + column_]; };
    for (uint32_t row = *state, end = *state >> 32; row < end;) {
      const uint32_t first = row;
      while (row < end && value(row) == value(first)) ++row;
      *children.key() = column_ + 1 < columns_ ? make_node(first, row) : 0;
      children.add(value(first));
    }
  }

  size_t cost(const Word* state) const override { return (*state >> 32) - uint32_t(*state); }

 private:
  Span<uint32_t> rows_;
  size_t columns_, column_;
};

OwnedTable constant(Budget& budget, int levels, bool value) {
  const Word state = 0;
  OwnedTable table = build(budget, levels, {}, {&state, 1});
  table.root = value;
  return table;
}

}  // namespace

OwnedTable product(Budget& budget, const Table& a, const Table& b, bool disjunction) {
  if (disjunction ? a.root == kFalse && b.root == kFalse : a.root == kFalse || b.root == kFalse) {
    return constant(budget, a.levels(), false);
  }
  Layers layers;
  for (int level = 0; level < a.levels(); ++level) {
    if (a.begin(level) < a.end(level) || b.begin(level) < b.end(level)) {
      layers.push_back(std::make_unique<ProductLayer>(a, b, disjunction, level));
    }
  }
  const Word roots = make_node(a.root, b.root);
  return build(budget, a.levels(), layers, {&roots, 1});
}

OwnedTable table_of_rows(Budget& budget, Span<uint32_t> rows, size_t count, Span<int> widths) {
  if (count > Interner::kMostKeys) throw OutOfMemory();
  Layers layers;
  int levels = 0;
  for (size_t column = 0; column < widths.size(); levels += widths[column++]) {
    layers.push_back(
        std::make_unique<RowsLayer>(rows, widths.size(), column, levels, widths[column]));
  }
  if (count == 0) return constant(budget, levels, false);
  const Word all_rows = make_node(0, count);
  return build(budget, levels, layers, {&all_rows, 1});
}

}  // namespace relbdd
