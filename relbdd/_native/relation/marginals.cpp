// A marginal is the ways to reach a node with that code, times the ways to go on from it.
#include "relation/marginals.hpp"

#include <vector>

#include "bdd/limbs.hpp"

namespace relbdd {
namespace {

// Sweeps down the table with the number of ways to reach each node. Over the levels of one group
// the sweep forks on each of its bits. kLimbs is the length of a number if known, else 0.
template <size_t kLimbs>
class Sweep {
 public:
  Sweep(Budget& budget, const Table& table, const Counts& counts, int bits)
      : budget_(budget),
        pulse_(budget),
        table_(table),
        counts_(counts),
        bits_(bits),
        place_(budget, table.nodes.size()),
        rows_(budget),
        spare_(budget),
        sum_(counts.limbs),
        below_(counts.limbs) {
    for (int depth = 0; depth < bits; ++depth) forks_.emplace_back(budget);
  }

  Buffer<Word> run(Span<int64_t> levels) {
    Frontier frontier(budget_);
    frontier.nodes.push_back(table_.root);
    frontier.ways.assign(limbs());
    frontier.ways[0] = 1;
    std::vector<std::vector<Variable>> groups(levels.size() / bits_);
    std::vector<std::pair<int, int>> by_first_level;
    for (size_t place = 0; place < levels.size(); ++place) {
      groups[place / bits_].push_back({int(levels[place]), int(place % bits_)});
    }
    for (std::vector<Variable>& group : groups) {
      std::sort(group.begin(), group.end(), [](auto a, auto b) { return a.level < b.level; });
      by_first_level.emplace_back(group[0].level, by_first_level.size());
    }
    std::sort(by_first_level.begin(), by_first_level.end());
    int reached = 0;
    for (const auto& [level, group] : by_first_level) {
      budget_.report(double(level) / table_.levels());
      pass(frontier, std::exchange(reached, level), level);
      fork(frontier, groups[group_ = group], 0, 0);
    }
    return std::move(rows_);
  }

 private:
  static constexpr size_t kBatch = 64;

  struct Variable {
    int level, bit;
  };

  struct Frontier {
    explicit Frontier(Budget& budget) : nodes(budget), ways(budget) {}

    Buffer<NodeId> nodes;
    Buffer<Word> ways;
  };

  size_t limbs() const { return kLimbs ? kLimbs : counts_.limbs; }

  // Crosses one level with the values from `first` to `last`.
  void cross(const Frontier& from, int level, int first, int last, Frontier& to) {
    const size_t count = from.nodes.size(), limbs = this->limbs();
    to.nodes.resize(count * (last - first + 1) + 1);
    to.ways.resize(to.nodes.size() * limbs);
    const Table table = table_;
    const NodeId* const nodes = from.nodes.data();
    const Word* const ways = from.ways.data();
    NodeId* const reached = to.nodes.data();
    Word* const sums = to.ways.data();
    uint32_t size = 0, *const place = place_.data();
    // In batches, so that the cache misses of each of the two loops overlap.
    for (size_t begin = 0; begin < count; begin += kBatch) {
      uint32_t children[2 * kBatch], parents[2 * kBatch], edges = 0;
      for (size_t i = begin; i < std::min(count, begin + kBatch); ++i) {
        if (i + kBatch < count) preload(&table.nodes[nodes[i + kBatch]]);
        for (int value = first; value <= last; ++value) {
          children[edges] = table.follow(nodes[i], level, value);
          parents[edges] = i;
          preload(place + children[edges]);
          edges += children[edges] != kFalse;
        }
      }
      std::fill_n(sums + size * limbs, edges * limbs, 0);
      for (uint32_t k = 0; k < edges; ++k) {
        const uint32_t known = place[children[k]];
        reached[size] = children[k];
        size += known == 0;
        const uint32_t at = place[children[k]] = known | (size & -uint32_t{known == 0});
        limbs::add_shifted(sums + (at - 1) * limbs, ways + parents[k] * limbs, 0, limbs);
      }
      pulse_(4 * (1 + edges) * limbs + std::min(count, kBatch));
    }
    to.nodes.resize(size);
    for (const NodeId node : to.nodes) place[node] = 0;
  }

  void pass(Frontier& frontier, int from, int to) {
    for (int level = from; level < to; ++level) {
      cross(frontier, level, 0, 1, spare_);
      std::swap(frontier, spare_);
    }
  }

  void fork(const Frontier& frontier, const std::vector<Variable>& group, int depth, Word code) {
    const auto [level, bit] = group[depth];
    for (const int value : {0, 1}) {
      if (depth + 1 == bits_) {
        total(frontier, level, value, code | Word(value) << bit);
        continue;
      }
      Frontier& next = forks_[depth];
      cross(frontier, level, value, value, next);
      if (next.nodes.empty()) continue;
      pass(next, level + 1, group[depth + 1].level);
      fork(next, group, depth + 1, code | Word(value) << bit);
    }
  }

  void total(const Frontier& frontier, int level, int value, Word code) {
    const size_t limbs = this->limbs();
    std::fill(sum_.begin(), sum_.end(), 0);
    for (size_t i = 0; i < frontier.nodes.size(); ++i) {
      const NodeId child = table_.follow(frontier.nodes[i], level, value);
      const int skipped =
          table_.level_of(child == kFalse ? table_.root : child, level + 1) - level - 1;
      std::fill_n(below_.data(), limbs, 0);
      limbs::add_shifted(below_.data(), counts_[child], skipped, limbs);
      limbs::add_product(sum_.data(), below_.data(), &frontier.ways[i * limbs], limbs);
      pulse_(4 * limbs * limbs);
    }
    if (std::count(sum_.begin(), sum_.end(), 0) == int64_t(limbs)) return;
    rows_.push_back(group_);
    rows_.push_back(code);
    rows_.append(sum_.data(), limbs);
  }

  Budget& budget_;
  Pulse pulse_;
  const Table table_;
  const Counts counts_;
  int bits_, group_ = 0;
  Buffer<uint32_t> place_;  // One more than where a node is in the frontier being made.
  Buffer<Word> rows_;
  Frontier spare_;
  std::vector<Frontier> forks_;
  std::vector<Word> sum_, below_;
};

}  // namespace

Buffer<Word> marginals(Budget& budget, const Table& table, const Counts& counts,
                       Span<int64_t> levels, int bits) {
  if (counts.limbs == 1) return Sweep<1>(budget, table, counts, bits).run(levels);
  return Sweep<0>(budget, table, counts, bits).run(levels);
}

}  // namespace relbdd
