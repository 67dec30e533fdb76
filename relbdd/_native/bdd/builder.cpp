// The two passes of the builder, and how each level is shared among threads.
#include "bdd/builder.hpp"

#include "bdd/level_nodes.hpp"
#include "bdd/merger.hpp"
#include "core/runs.hpp"

namespace relbdd {
namespace {

// Merging the runs' numberings costs more with each thread; past this many it stops paying.
constexpr size_t kMostThreads = 8;
// A thread takes over whole pieces, so they must be small beside its share.
constexpr size_t kPiecesForEachThread = 32;
// The costs of about so many states stand for those of a whole layer.
constexpr size_t kSampledStates = 1024;
constexpr size_t kLeastReleasedEdges = 1 << 19;  // Two huge pages.
// How the progress bar is shared between the two passes.
constexpr double kShareDown = 0.6, kShareUp = 0.4;
// Set in the value of the first edge of each state, once dead edges are gone.
constexpr uint32_t kFirst = uint32_t{1} << 31;

// Consecutive states, and their edges.
struct Piece {
  size_t first_state, end_state;
  size_t store = 0, first_edge = 0, edge_count = 0;
  size_t run = 0;  // Whose numbers the children have.
};

// What going down through a layer leaves for going up.
struct Expansion {
  explicit Expansion(Budget& budget) : degrees(budget) {}

  Edge* edges(const Piece& piece) { return stores[piece.store].data() + piece.first_edge; }

  std::vector<Piece> pieces;
  Buffer<uint32_t> degrees;
  std::vector<Buffer<Edge>> stores;
  std::vector<Numbering> numberings;
};

class Builder {
 public:
  Builder(Budget& budget, const Layers& layers)
      : budget_(budget),
        layers_(layers),
        table_(budget),
        team_(budget, std::min<size_t>(budget.threads(), kMostThreads)) {}

  OwnedTable run(int levels, Span<Word> first_state) {
    std::vector<Expansion> expansions;
    Buffer<Word> states(budget_);
    states.append(first_state.data(), first_state.size());
    size_t words = first_state.size();
    for (size_t k = 0; k < layers_.size(); ++k) {
      budget_.report(kShareDown * k / layers_.size());
      expansions.push_back(descend(k, states, words));
      words = layers_[k]->child_words;
    }
    Buffer<NodeId> functions(budget_, states.size() / words, kTrue);
    states.release();
    interners_.clear();

    table_.nodes.push_back(make_node(kFalse, kFalse));
    table_.nodes.push_back(make_node(kTrue, kTrue));
    table_.bounds.assign(levels + 1, 2);
    for (; !expansions.empty(); expansions.pop_back()) {
      budget_.report(1 - kShareUp * expansions.size() / layers_.size());
      functions = ascend(*layers_[expansions.size() - 1], expansions.back(), std::move(functions));
    }
    for (int level = levels; level-- > 0;) {
      table_.bounds[level] = std::max(table_.bounds[level], table_.bounds[level + 1]);
    }
    table_.root = functions[0];
    table_.nodes.shrink();
    return std::move(table_);
  }

 private:
  size_t threads_for(size_t work, size_t most) const {
    return std::max<size_t>(1, std::min({team_.size(), work / kLeastWorkPerThread, most}));
  }

  // Makes sure that every run on this many threads has its own item.
  template <class Item>
  void provide(std::vector<Item>& items, size_t threads) {
    while (items.size() < Runs::most(threads)) items.emplace_back(budget_);
  }

  // Cuts the states into pieces of about equal cost; returns the cost before each, and in all.
  std::vector<size_t> cut(const Layer& layer, const Buffer<Word>& states, size_t words,
                          std::vector<Piece>& pieces) const {
    const size_t count = states.size() / words, stride = 1 + count / kSampledStates;
    std::vector<size_t> sampled{0}, before{0};
    for (size_t i = 0; team_.size() > 1 && i < count; i += stride) {
      sampled.push_back(sampled.back() + stride * layer.cost(&states[i * words]));
    }
    const size_t total = sampled.back(), threads = threads_for(total, count);
    pieces.push_back({0, count});
    for (size_t i = 1; threads > 1 && i + 1 < sampled.size(); ++i) {
      if (sampled[i] - before.back() < total / (kPiecesForEachThread * threads)) continue;
      pieces.back().end_state = i * stride;
      pieces.push_back({i * stride, count});
      before.push_back(sampled[i]);
    }
    before.push_back(total);
    return before;
  }

  // Replaces `states` by their children in layer `k`.
  Expansion descend(size_t k, Buffer<Word>& states, size_t words) {
    const Layer& layer = *layers_[k];
    const bool is_last = k + 1 == layers_.size();
    const bool must_merge = !is_last && layers_[k + 1]->has_distinct_states();
    Expansion result(budget_);
    result.degrees.resize(states.size() / words);
    std::vector<size_t> costs = cut(layer, states, words, result.pieces);
    const size_t threads = threads_for(costs.back(), result.pieces.size());
    provide(interners_, threads);
    provide(result.stores, threads);
    provide(result.numberings, threads);
    Runs runs(std::move(costs), threads);
    runs.deal(team_, [&](size_t run, double share) {
      const size_t expected = share * result.degrees.size();
      Buffer<Edge> edges(budget_);
      edges.reserve(2 * expected);
      interners_[run].reset(layer.child_words, is_last ? 0 : expected);
      Children children(budget_, interners_[run], edges, must_merge);
      while (const auto taken = runs.take_piece(run)) {
        Piece& piece = result.pieces[*taken];
        piece.store = piece.run = run;
        piece.first_edge = children.size();
        for (size_t state = piece.first_state, end = piece.end_state; state < end; ++state) {
          const size_t before = children.size();
          layer.expand(&states[state * words], children);
          result.degrees[state] = children.size() - before;
          children.pulse(words);
        }
        piece.edge_count = children.size() - piece.first_edge;
      }
      children.flush();
      result.stores[run] = std::move(edges);
    });
    Buffer<Word>& all = interners_[0].keys();
    Merger merger(budget_, team_, interners_, result.numberings, all, layer.child_words, 0);
    for (const size_t run : runs.in_order()) {
      const Buffer<Word>& keys = interners_[run].keys();
      if (run > 0) merger.add(run, keys, must_merge || merger.overlaps(run, keys));
    }
    std::swap(states, all);
    return result;
  }

  Runs runs_by_edges(Expansion& expansion) {
    std::vector<size_t> before{0};
    for (const Piece& piece : expansion.pieces) before.push_back(before.back() + piece.edge_count);
    // A thread has up to two runs, each with 8 bytes for every node of the level below. Together
    // they may take half of the memory that is left.
    const size_t each = 32 * (table_.nodes.size() - top_level_ + 1);
    const size_t affordable = std::max<int64_t>(budget_.bytes_left(), 0) / each;
    const size_t threads =
        threads_for(before.back(), std::min(expansion.pieces.size(), affordable));
    provide(level_nodes_, threads);
    provide(expansion.numberings, threads);
    return Runs(std::move(before), threads);
  }

  // From the functions of a layer's children to those of its states.
  Buffer<NodeId> ascend(const Layer& layer, Expansion& expansion, Buffer<NodeId> below) {
    std::vector<Piece>& pieces = expansion.pieces;
    team_.run(pieces.size(), [&](size_t i) { drop_dead_edges(expansion, pieces[i], below); });
    below.release();
    NodeId base = 0;
    for (int bit = 0; bit < layer.width; ++bit) {
      const NodeId previous_base = std::exchange(base, table_.nodes.size());
      make_level(layer, expansion, previous_base);
      release_folded_edges(expansion);
      if (table_.nodes.size() > base) top_level_ = base;
      table_.bounds[layer.level + layer.width - 1 - bit] = table_.nodes.size();
    }
    Buffer<NodeId> functions(budget_);
    functions.resize(expansion.degrees.size());
    // Now each state has one edge left, or none.
    team_.run(pieces.size(), [&](size_t i) {
      Edge* edge = expansion.edges(pieces[i]);
      expansion.numberings[pieces[i].run].apply(edge, edge + pieces[i].edge_count, base);
      for (size_t state = pieces[i].first_state, end = pieces[i].end_state; state < end; ++state) {
        functions[state] = expansion.degrees[state] ? edge++->child : kFalse;
      }
    });
    return functions;
  }

  // The table grows as the edges dwindle, and pages that were just freed are the quickest to get.
  void release_folded_edges(Expansion& expansion) {
    for (size_t number = 0; number < expansion.stores.size(); ++number) {
      Buffer<Edge>& store = expansion.stores[number];
      size_t left = 0, end = 0;
      for (const Piece& piece : expansion.pieces)
        left += piece.store == number ? piece.edge_count : 0;
      if (store.size() < left + std::max(left / 2, kLeastReleasedEdges)) continue;
      for (Piece& piece : expansion.pieces) {
        if (piece.store != number) continue;
        if (piece.first_edge != end)
          std::memmove(&store[end], expansion.edges(piece), piece.edge_count * sizeof(Edge));
        piece.first_edge = std::exchange(end, end + piece.edge_count);
      }
      store.resize(left);
      store.shrink();
    }
  }

  // Also turns each child from a state into its function.
  void drop_dead_edges(Expansion& expansion, Piece& piece, const Buffer<NodeId>& below) {
    Pulse pulse(budget_);
    Edge* const edges = expansion.edges(piece);
    expansion.numberings[piece.run].apply(edges, edges + piece.edge_count, 0);
    size_t kept = 0, at = 0;
    for (size_t state = piece.first_state, last = piece.end_state; state < last; ++state) {
      const size_t first = kept, degree = expansion.degrees[state];
      for (const size_t end = at + degree; at < end; ++at) {
        const NodeId child = below[edges[at].child];
        edges[kept] = {edges[at].value, child};
        kept += child != kFalse;
      }
      if (kept > first) edges[first].value |= kFirst;
      expansion.degrees[state] = kept - first;
      pulse(1 + degree);
    }
    piece.edge_count = kept;
    piece.run = 0;
  }

  // Adds to the table the nodes of the last bit that the edges' values still have.
  void make_level(const Layer& layer, Expansion& expansion, NodeId previous_base) {
    const NodeId base = table_.nodes.size();
    const bool distinct = layer.has_distinct_states();
    Runs runs = runs_by_edges(expansion);
    // The numbers of run 0 are the common ones, so it writes straight into the table.
    std::swap(table_.nodes, level_nodes_[0].nodes());
    runs.deal(team_, [&](size_t run, double) {
      LevelNodes& nodes = level_nodes_[run];
      if (run > 0) nodes.nodes().clear();
      nodes.reset(top_level_, base, distinct);
      while (const auto taken = runs.take_piece(run)) {
        Piece& piece = expansion.pieces[*taken];
        piece.edge_count = fold_bit(expansion.edges(piece), piece.edge_count,
                                    expansion.numberings[piece.run], previous_base, nodes);
        piece.run = run;
      }
    });
    std::swap(table_.nodes, level_nodes_[0].nodes());
    Merger merger(budget_, team_, level_nodes_, expansion.numberings, table_.nodes, 1, base);
    NodeId latest = 0;
    for (const size_t run : runs.in_order()) {
      LevelNodes& nodes = level_nodes_[run];
      if (run > 0) merger.add(run, nodes.nodes(), !distinct && nodes.earliest_child() <= latest);
      latest = std::max(latest, nodes.latest_child());
    }
  }

  // Joins the edges whose values differ only in the last bit; returns how many are left.
  size_t fold_bit(Edge* edges, size_t size, const Numbering& numbering, NodeId previous_base,
                  LevelNodes& nodes) {
    Pulse pulse(budget_);
    Edge *out = edges, *const all_end = edges + size;
    for (Edge* edge = edges; edge < all_end;) {
      Edge* end = edge + std::min<size_t>(LevelNodes::kBatch, all_end - edge);
      if (end < all_end && end->value == ((end[-1].value & ~kFirst) ^ 1)) ++end;
      numbering.apply(edge, end, previous_base);
      Word pairs[LevelNodes::kBatch], pair = 0;
      uint32_t values[LevelNodes::kBatch], value = 0, sibling = ~edge->value;
      size_t count = 0;
      for (; edge < end; ++edge) {
        const bool joins = edge->value == sibling;
        sibling = (edge->value & ~kFirst) ^ 1;
        count += !joins;
        pair = (pair & -Word{joins}) | Word{edge->child} << 32 * (edge->value & 1);
        value = (value & -uint32_t{joins}) | sibling >> 1 | (edge->value & kFirst);
        pairs[count - 1] = pair;
        values[count - 1] = value;
      }
      NodeId functions[LevelNodes::kBatch];
      nodes.make(pairs, count, functions);
      for (size_t i = 0; i < count; ++i) out[i] = {values[i], functions[i]};
      out += count;
      pulse(4 * count);
    }
    return out - edges;
  }

  Budget& budget_;
  const Layers& layers_;
  OwnedTable table_;
  NodeId top_level_ = 0;  // The first node of the highest level so far.
  std::vector<Interner> interners_;
  std::vector<LevelNodes> level_nodes_;
  Team team_;
};

}  // namespace

OwnedTable build(Budget& budget, int levels, const Layers& layers, Span<Word> first_state) {
  return Builder(budget, layers).run(levels, first_state);
}

}  // namespace relbdd
