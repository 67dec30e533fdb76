// A vertex needs an image with as many neighbours, in all and for each relation.
#include <map>

#include "cp/filters.hpp"

namespace relbdd {
namespace {

class DegreeFilter final : public Propagator {
 public:
  explicit DegreeFilter(const Model& model) : model_(model) {}

  bool propagate(Domains& domains) override {
    if (std::exchange(done_, true)) return true;
    // Vertices with the same needs share their tests, so a long pattern costs a pass over its
    // words.
    std::map<std::pair<int, Needs>, Tests> known;
    const size_t words = domains.words();
    for (int u = 0; u < domains.count(); ++u) {
      if (known.size() > kMostKnown) known.clear();
      const int degree = model_.pattern.degree(u);
      auto& [key, tests] = *known.try_emplace({degree, needs_by_relation(u, domains.pulse)}).first;
      tests.resize(2 * words);
      Word *tested = tests.data(), *passed = tested + words;
      for (size_t i = 0; i < words; ++i) {
        for (Word fresh = domains[u][i] & ~tested[i]; fresh; fresh &= fresh - 1) {
          const Vertex v = i * 64 + lowest_bit(fresh);
          passed[i] |= Word{has_room(v, degree, key.second, domains.pulse)} << (v & 63);
        }
        tested[i] |= domains[u][i];
      }
      domains.pulse(domains.size(u));
      if (!domains.keep(u, passed)) return false;
    }
    return true;
  }

 private:
  using Needs = std::vector<std::pair<int, int>>;
  using Tests = std::vector<Word>;  // The set of the tested images, then that of those that passed.
  static constexpr size_t kMostKnown = 32;  // Their memory is not charged to the budget.

  bool has_room(Vertex v, int degree, const Needs& needs, Pulse& pulse) const {
    bool enough = model_.target.degree(v) >= degree;
    for (size_t i = 0; enough && i < needs.size(); ++i) {
      int missing = needs[i].second;
      model_.for_each_related(needs[i].first, v, [&](Vertex) { --missing; });
      enough = missing <= 0;
      pulse(model_.target.degree(v));
    }
    return enough;
  }

  // For each relation at u, how many of its links are at least as strict.
  Needs needs_by_relation(int u, Pulse& pulse) const {
    Needs needs;
    if (model_.target.tags.empty()) return needs;
    model_.pattern.for_each(u, [&](int, int relation) { needs.emplace_back(relation, 0); });
    std::sort(needs.begin(), needs.end());
    needs.erase(std::unique(needs.begin(), needs.end()), needs.end());
    for (auto& need : needs) {
      model_.pattern.for_each(u, [&](int, int other) {
        size_t kind = 0;
        while (kind < model_.kinds && model_.holds(other, kind) <= model_.holds(need.first, kind)) {
          ++kind;
        }
        need.second += kind == model_.kinds;
        pulse(1 + kind);
      });
    }
    return needs;
  }

  const Model& model_;
  bool done_ = false;
};

}  // namespace

std::unique_ptr<Propagator> degree_filter(const Model& model) {
  return std::make_unique<DegreeFilter>(model);
}

}  // namespace relbdd
