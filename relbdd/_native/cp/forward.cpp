// Forward checking: FC(Diff), FC(Edges), and the same for predicates.
#include "conditions/checks.hpp"
#include "core/rows.hpp"
#include "cp/filters.hpp"

namespace relbdd {
namespace {

class ForwardDifferences final : public Propagator {
 public:
  bool fixed(Domains& domains, int u, Vertex v) override {
    domains.pulse(domains.count());
    for (int w = 0; w < domains.count(); ++w) {
      if (w != u && !domains.remove(w, v)) return false;
    }
    return true;
  }
};

// Also checks absent edges, the non-edges of an induced problem, and the ordering that breaks
// symmetry.
class ForwardEdges final : public Propagator {
 public:
  ForwardEdges(Budget& budget, const Model& model) : model_(model), rows_(budget, model) {}

  bool fixed(Domains& domains, int u, Vertex v) override {
    for (const Adjacency* pairs : {&model_.pattern, &model_.ordering, &model_.absent}) {
      if (pairs->heads.empty()) continue;
      for (int64_t e = pairs->offsets[u]; e < pairs->offsets[u + 1]; ++e) {
        if (!domains.keep(pairs->heads[e], rows_(pairs->tag(e), v))) return false;
      }
    }
    if (!model_.induced) return true;
    const Word* apart = rows_(kApart, v);
    const Span<int> links = model_.pattern[u];
    const int* link = links.begin();
    for (int w = 0; w < domains.count(); ++w) {
      if (link != links.end() && *link == w) {
        ++link;
      } else if (w != u && !domains.keep(w, apart)) {
        return false;
      }
    }
    return true;
  }

 private:
  const Model& model_;
  RelationRows rows_;
};

// Filters the domain of a predicate's last open vertex. If none is open, it only tests the images.
class ForwardPredicates final : public Propagator {
 public:
  explicit ForwardPredicates(const Model& model) : checks_(model), allowed_(model.words()) {}

  bool fixed(Domains& domains, int u, Vertex) override {
    for (const int predicate : checks_.on(u)) {
      int open = 0, last = u;
      for (const int w : checks_.scope(predicate)) {
        if (domains.size(w) == 1) {
          checks_.set_image(w, domains.value(w));
        } else {
          ++open;
          last = w;
        }
      }
      if (open > 1) continue;
      std::copy_n(domains[last], allowed_.size(), allowed_.begin());
      domains.pulse(checks_.keep(predicate, last, allowed_.data(), allowed_.size()));
      if (!domains.keep(last, allowed_.data())) return false;
    }
    return true;
  }

 private:
  PredicateChecks checks_;
  std::vector<Word> allowed_;
};

}  // namespace

std::unique_ptr<Propagator> forward_predicates(const Model& model) {
  return std::make_unique<ForwardPredicates>(model);
}

std::unique_ptr<Propagator> forward_differences() { return std::make_unique<ForwardDifferences>(); }

std::unique_ptr<Propagator> forward_edges(Budget& budget, const Model& model) {
  return std::make_unique<ForwardEdges>(budget, model);
}

}  // namespace relbdd
