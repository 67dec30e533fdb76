// A vertex needs an image with as many neighbours, in all and for each relation.
#include "cp/filters.hpp"

namespace relbdd {
namespace {

class DegreeFilter final : public Propagator {
 public:
  explicit DegreeFilter(const Model& model) : model_(model), kept_(model.words()) {}

  bool propagate(Domains& domains) override {
    if (std::exchange(done_, true)) return true;
    for (int u = 0; u < domains.count(); ++u) {
      const std::vector<std::pair<int, int>> needs = needs_by_relation(u, domains.pulse);
      const int degree = model_.pattern.degree(u);
      std::fill(kept_.begin(), kept_.end(), 0);
      for_each(domains[u], domains.words(), [&](Vertex v) {
        bool enough = model_.target.degree(v) >= degree;
        for (size_t i = 0; enough && i < needs.size(); ++i) {
          int missing = needs[i].second;
          model_.for_each_related(needs[i].first, v, [&](Vertex) { --missing; });
          enough = missing <= 0;
          domains.pulse(model_.target.degree(v));
        }
        kept_[v >> 6] |= Word{enough} << (v & 63);
      });
      domains.pulse(domains.size(u));
      if (!domains.keep(u, kept_.data())) return false;
    }
    return true;
  }

 private:
  // For each relation at u, how many of its links are at least as strict.
  std::vector<std::pair<int, int>> needs_by_relation(int u, Pulse& pulse) const {
    std::vector<std::pair<int, int>> needs;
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
  std::vector<Word> kept_;
  bool done_ = false;
};

}  // namespace

std::unique_ptr<Propagator> degree_filter(const Model& model) {
  return std::make_unique<DegreeFilter>(model);
}

}  // namespace relbdd
