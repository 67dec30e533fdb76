// Counts level by level from the bottom, and walks down by those counts to a rank.
#include "bdd/ranking.hpp"

#include <vector>

#include "bdd/limbs.hpp"
#include "core/parallel.hpp"

namespace relbdd {
namespace {

// A smaller part of a level does not repay handing it to another thread.
constexpr size_t kLeastLimbsPerPart = 1 << 13;
// No memory holds more rows, and their size in bytes could overflow.
constexpr size_t kLongestRun = size_t{1} << 40;
// Several parts each, so that a slow thread does not hold up the level.
constexpr size_t kPartsPerThread = 8;

// Counts for the nodes from `begin` to `end` of one level; false if one does not fit.
bool count_run(Budget& budget, const Table& table, int level, NodeId begin, NodeId end,
               size_t limbs, Word* counts) {
  Pulse pulse(budget);
  const Word* const nodes = table.nodes.data();
  const NodeId next_begin = level + 1 < table.levels() ? table.begin(level + 1) : 0;
  for (NodeId node = begin; node < end; ++node) {
    const NodeId low = nodes[node], high = nodes[node] >> 32;
    Word* sum = counts + node * limbs;
    pulse(limbs);
    // Less 1, the false child counts as the highest node, so it never looks like a long edge.
    if (limbs == 1 && std::min(low - 1, high - 1) + Word{1} >= next_begin) {
      if (__builtin_add_overflow(counts[low], counts[high], sum)) return false;
      continue;
    }
    std::fill_n(sum, limbs, 0);
    for (const NodeId child : {low, high}) {
      if (child == kFalse) continue;
      const int skipped = table.level_of(child, level + 1) - level - 1;
      if (!limbs::add_shifted(sum, counts + child * limbs, skipped, limbs)) return false;
    }
  }
  return true;
}

bool count_within(Budget& budget, const Table& table, size_t limbs, Buffer<Word>& counts) {
  counts.resize(table.nodes.size() * limbs);
  Team team(budget, budget.threads());
  // Threads that first touch one huge page together would each wait for it to be cleared.
  constexpr size_t kPageWords = 1 << 18;
  if (team.size() > 1 && counts.size() > 2 * kPageWords) {
    team.run(counts.size() / kPageWords, [&](size_t page) { counts[page * kPageWords] = 0; });
  }
  std::fill_n(counts.data(), 2 * limbs, 0);
  counts[kTrue * limbs] = 1;
  std::atomic<bool> fits{true};
  for (int level = table.levels(); level-- > 0;) {
    const size_t first = table.begin(level), size = table.end(level) - first;
    if (size == 0) continue;
    const size_t parts =
        std::clamp<size_t>(size * limbs / kLeastLimbsPerPart, 1, kPartsPerThread * team.size());
    team.run(parts, [&](size_t part) {
      const NodeId begin = first + size * part / parts, end = first + size * (part + 1) / parts;
      if (!count_run(budget, table, level, begin, end, limbs, counts.data())) fits = false;
    });
    if (!fits) return false;
  }
  std::vector<Word> total(limbs);
  return limbs::add_shifted(total.data(), &counts[table.root * limbs],
                            table.level_of(table.root, 0), limbs);
}

// One satisfying assignment, and the choices on its path where 1 is still to be tried.
class Cursor {
 public:
  Cursor(const Table& table, const RowLayout& layout)
      : table_(table), layout_(layout), row_(layout.columns), untried_(table.levels() + 1) {}

  void seek(const Counts& counts, const Word* wanted) {
    rank_.assign(wanted, wanted + counts.limbs);
    depth_ = 0;
    NodeId node = table_.root;
    for (int level = 0; level < table_.levels(); ++level) {
      const NodeId low = table_.follow(node, level, 0), high = table_.follow(node, level, 1);
      below_.assign(counts.limbs, 0);
      if (low != kFalse) {
        const int skipped = table_.level_of(low, level + 1) - level - 1;
        limbs::add_shifted(below_.data(), counts[low], skipped, counts.limbs);
      }
      const bool bit = !limbs::less(rank_.data(), below_.data(), counts.limbs);
      if (bit) limbs::subtract(rank_.data(), below_.data(), counts.limbs);
      if (!bit && high != kFalse) untried_[depth_++] = {level, high};
      set(level, bit);
      node = bit ? high : low;
    }
  }

  void advance() {
    if (depth_ == 0) throw std::out_of_range("no assignment has that rank");
    size_t depth = depth_;
    auto [level, node] = untried_[--depth];
    set(level, true);
    for (const int levels = table_.levels(); ++level < levels;) {
      const Word both = node >= table_.begin(level) ? table_.nodes[node] : make_node(node, node);
      const NodeId low = both, high = both >> 32;
      untried_[depth] = {level, high};
      depth += (low != kFalse) & (high != kFalse);
      set(level, low == kFalse);
      node = low | (high & -NodeId{low == kFalse});
    }
    depth_ = depth;
  }

  const uint32_t* row() const { return row_.data(); }

 private:
  struct Choice {
    int level;
    NodeId node;
  };

  void set(int level, bool bit) {
    const size_t place = layout_.places[level];
    row_[place >> 5] = (row_[place >> 5] & ~(1u << place % 32)) | uint32_t{bit} << place % 32;
  }

  const Table table_;
  const RowLayout layout_;
  std::vector<uint32_t> row_;
  std::vector<Word> rank_, below_;
  std::vector<Choice> untried_;
  size_t depth_ = 0;
};

}  // namespace

Buffer<Word> count_nodes(Budget& budget, const Table& table, size_t& limbs) {
  Buffer<Word> counts(budget);
  for (limbs = 1; !count_within(budget, table, limbs, counts);) limbs += (limbs + 1) / 2;
  return counts;
}

Buffer<uint32_t> unrank(Budget& budget, const Table& table, const Counts& counts, Span<Word> ranks,
                        size_t run, const RowLayout& layout) {
  Pulse pulse(budget);
  Buffer<uint32_t> rows(budget);
  if (run > kLongestRun) throw OutOfMemory();
  rows.resize(ranks.size() / counts.limbs * run * layout.columns);
  uint32_t* out = rows.data();
  Cursor cursor(table, layout);
  for (size_t at = 0; at < ranks.size(); at += counts.limbs) {
    for (size_t i = 0; i < run; ++i) {
      i == 0 ? cursor.seek(counts, &ranks[at]) : cursor.advance();
      for (size_t column = 0; column < layout.columns; ++column) {
        *out++ = layout.names.empty() ? cursor.row()[column] : layout.names[cursor.row()[column]];
      }
      pulse(1 + table.levels());
    }
  }
  return rows;
}

}  // namespace relbdd
