// Counts the cliques of every size in one walk down the tree of pivots (Jain and Seshadhri).
#include "counting/clique_polynomials.hpp"
#include "counting/cliques.hpp"
#include "counting/degeneracy.hpp"

namespace relbdd {
namespace {

// Pivoting is the faster for a set that is smaller or sparser than this (experiments.specialists).
constexpr int kLeastToFactor = 16;
constexpr double kLeastDensityToFactor = 0.7;
// Factoring recurses once for each vertex, which must fit the stack of a thread.
constexpr int kMostToFactor = 1024;

// For each number p of pivots, a polynomial that is still to be multiplied by (1 + x)^p.
class PolynomialsByPivots {
 public:
  void add(size_t pivots, size_t power, const Natural& amount) {
    if (pivots >= rows_.size()) rows_.resize(pivots + 1);
    if (power >= rows_[pivots].size()) rows_[pivots].resize(power + 1);
    rows_[pivots][power] += amount;
  }

  void add(const PolynomialsByPivots& other) {
    for (size_t p = 0; p < other.rows_.size(); ++p) {
      for (size_t k = 0; k < other.rows_[p].size(); ++k) add(p, k, other.rows_[p][k]);
    }
  }

  // Multiplies them out and adds them up, by Horner's rule in 1 + x.
  std::vector<Natural> sum(Budget& budget) const {
    Pulse pulse(budget);
    std::vector<Natural> terms;
    for (auto row = rows_.rbegin(); row != rows_.rend(); ++row) {
      terms.resize(std::max(terms.size() + 1, row->size()));
      for (size_t k = terms.size() - 1; k > 0; --k) terms[k] += terms[k - 1];
      for (size_t k = 0; k < row->size(); ++k) terms[k] += (*row)[k];
      pulse(terms.size() * terms[terms.size() / 2].size());
    }
    return terms;
  }

 private:
  std::vector<std::vector<Natural>> rows_;
};

class LeavesOfAllSizes {
 public:
  static constexpr bool kNeedsTriangles = true;

  explicit LeavesOfAllSizes(Budget& budget)
      : rest_(budget), one_word_(budget), two_words_(budget), any_words_(budget) {}

  const PolynomialsByPivots& found() const { return found_; }

  void push(int, bool) {}
  void pop(int) {}
  void complete(const Open& open, int missing, int pivots) {
    found_.add(pivots + open.count, 1 - missing, 1);
  }

  // Counts the cliques of a dense set by factoring its polynomial.
  bool settles(const Open& open, int missing, int pivots) {
    const double pairs = 0.5 * open.count * (open.count - 1);
    if (open.count < kLeastToFactor || open.edges < kLeastDensityToFactor * pairs) return false;
    // The vertices that are joined to all others become pivots, which keeps the numbers small.
    rest_.assign(open.words);
    for_each(open.set, open.words, [&](int i) {
      open.degree(i) + 1 < open.count ? insert(rest_.data(), i) : void(++pivots);
    });
    const Open rest{rest_.data(), open.rows, open.words, size_of(rest_.data(), open.words), 0};
    if (rest.count > kMostToFactor) return false;
    const auto add = [&](size_t k, const Natural& count) {
      found_.add(pivots, 1 - missing + k, count);
    };
    if (open.words == 1) one_word_.for_each_coefficient(rest, add);
    if (open.words == 2) two_words_.for_each_coefficient(rest, add);
    if (open.words > 2) any_words_.for_each_coefficient(rest, add);
    return true;
  }

 private:
  PolynomialsByPivots found_;
  Buffer<Word> rest_;
  CliquePolynomials<1> one_word_;
  CliquePolynomials<2> two_words_;
  CliquePolynomials<0> any_words_;
};

}  // namespace

std::vector<Natural> count_all_cliques(Budget& budget, const Adjacency& graph) {
  const Ordered ordered(budget, graph);
  PolynomialsByPivots total;
  total.add(0, 0, 1);  // The empty clique.
  Turns turns(budget, graph.size(), graph.heads.size());
  std::mutex mutex;
  in_parallel(budget, turns.threads(), [&](size_t) {
    LeavesOfAllSizes leaves(budget);
    Pivoter<LeavesOfAllSizes, true> pivoter(budget, ordered.later, 1, leaves);
    turns.take_all([&](Vertex v) { pivoter.walk_from(v); });
    const std::lock_guard lock(mutex);
    total.add(leaves.found());
  });
  return total.sum(budget);
}

}  // namespace relbdd
