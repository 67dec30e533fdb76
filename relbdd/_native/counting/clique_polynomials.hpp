// The clique polynomial of a dense set of vertices, whose k-th coefficient is the number of cliques
// of k vertices. Where the missing edges fall into components, a clique takes any clique of each,
// so the polynomial is a product. A tree of pivots would have a leaf for each combination.
#pragma once

#include <tuple>

#include "core/natural.hpp"
#include "counting/pivoter.hpp"

namespace relbdd {

// `kWords` is the length of a set, or 0 for any length.
template <size_t kWords>
class CliquePolynomials {
 public:
  explicit CliquePolynomials(Budget& budget) : pulse_(budget), sets_(budget) {}

  // Calls `visit(k, coefficient)` for each coefficient. The set is that of `open`.
  template <class Visit>
  void for_each_coefficient(const Open& open, Visit&& visit) {
    rows_ = open.rows;
    words_ = open.words;
    // Each two levels of the recursion use three sets, and remove at least one vertex.
    sets_.resize(3 * (open.count + 1) * words());
    std::copy_n(open.set, words(), sets_.data());
    if (open.count <= kMostForWide) {
      push_product<Wide>(sets_.data());
      for (size_t k = 0; k < stack<Wide>().size(); ++k) visit(k, Natural::of(stack<Wide>()[k]));
      stack<Wide>().clear();
    } else if constexpr (kWords == 0) {
      push_product<Natural>(sets_.data());
      for (size_t k = 0; k < stack<Natural>().size(); ++k) visit(k, stack<Natural>()[k]);
      stack<Natural>().clear();
    }
  }

 private:
  using Wide = __uint128_t;
  // So many vertices have fewer than 2^128 subsets of any one size.
  static constexpr int kMostForWide = 128;
  static_assert(64 * kWords <= kMostForWide);

  size_t words() const { return kWords ? kWords : words_; }
  const Word* row(int i) const { return rows_ + i * words(); }

  // The polynomials that are being worked on, one after another, each with its constant first.
  template <class Number>
  std::vector<Number>& stack() {
    return std::get<std::vector<Number>>(stacks_);
  }

  // Pushes the polynomial of any set. It overwrites that set and those after it.
  template <class Number>
  void push_product(Word* set) {
    std::vector<Number>& terms = stack<Number>();
    const size_t start = terms.size();
    Word* const component = set + words();
    int lone = 0;
    while (intersects(set, set, words())) {
      const int count = take_component(set, component);
      if (count == 1) {
        ++lone;
        continue;
      }
      const size_t middle = terms.size();
      push_component<Number>(component, count);
      if (middle > start) multiply(terms, start, middle);
    }
    if (terms.size() == start) terms.push_back(1);
    // A vertex that is joined to all the others is a factor 1 + x.
    for (; lone; --lone) {
      terms.push_back(0);
      for (size_t k = terms.size() - 1; k > start; --k) terms[k] += terms[k - 1];
      pulse_(terms.size() - start);
    }
  }

  // Moves the first vertex of `set` to `component`, with all that missing edges connect to it, and
  // returns their number. It overwrites the set after `component`.
  int take_component(Word* set, Word* component) const {
    Word* const waiting = component + words();
    std::fill_n(component, 2 * words(), 0);
    const int first = first_of(set);
    erase(set, first), insert(component, first), insert(waiting, first);
    while (intersects(waiting, waiting, words()) && intersects(set, set, words())) {
      const int i = first_of(waiting);
      erase(waiting, i);
      for (size_t w = 0; w < words(); ++w) {
        const Word strangers = set[w] & ~row(i)[w];
        set[w] ^= strangers, component[w] |= strangers, waiting[w] |= strangers;
      }
    }
    return size_of(component, words());
  }

  // Pushes the polynomial of one component: the cliques without some vertex, plus those with it.
  // That is the vertex that misses most edges, since the rest is then likeliest to fall apart.
  template <class Number>
  void push_component(Word* set, int count) {
    std::vector<Number>& terms = stack<Number>();
    if constexpr (std::is_same_v<Number, Natural>) {
      if (count <= kMostForWide) {
        push_component<Wide>(set, count);
        for (const Wide term : stack<Wide>()) terms.push_back(Natural::of(term));
        return stack<Wide>().clear();
      }
    }
    int chosen = -1, least = count, ends = 0;
    for_each(set, words(), [&](int i) {
      const int degree = size_of_intersection(set, row(i), words());
      ends += degree;
      if (degree < least) least = degree, chosen = i;
    });
    pulse_(2 * count * words());
    if (ends == 0) return terms.push_back(1), terms.push_back(count);
    Word* const next = set + words();
    const size_t start = terms.size();
    erase(set, chosen);
    std::copy_n(set, words(), next);
    push_product<Number>(next);
    const size_t middle = terms.size();
    for (size_t w = 0; w < words(); ++w) next[w] = set[w] & row(chosen)[w];
    push_product<Number>(next);
    // The second polynomial is no longer than the first, so times x it has at most one term more.
    const size_t without = middle - start, with = terms.size() - middle;
    for (size_t k = 0; k < std::min(with, without - 1); ++k)
      terms[start + k + 1] += terms[middle + k];
    if (with == without) terms[middle] = terms.back();
    terms.resize(middle + (with == without));
  }

  // Replaces the last two polynomials, which begin at `start` and `middle`, by their product.
  template <class Number>
  void multiply(std::vector<Number>& terms, size_t start, size_t middle) {
    const size_t end = terms.size(), length = end - start - 1;
    terms.resize(end + length);
    Number* const product = &terms[end];
    for (size_t i = start; i < middle; ++i) {
      for (size_t j = middle; j < end; ++j) product[i - start + j - middle] += terms[i] * terms[j];
      pulse_(end - middle);
    }
    std::move(product, product + length, &terms[start]);
    terms.resize(start + length);
  }

  Pulse pulse_;
  const Word* rows_ = nullptr;
  size_t words_ = 0;
  Buffer<Word> sets_;
  std::tuple<std::vector<Wide>, std::vector<Natural>> stacks_;
};

}  // namespace relbdd
