// AC(Edges), LV2002 and LAD. Each keeps v in the domain of u while the neighbours of v can support
// those of u; they differ only in what counts as support. Direction and labels are in the
// relations, so one matching serves where the paper has one for successors and one for
// predecessors.
#include <deque>

#include "cp/filters.hpp"
#include "cp/matcher.hpp"

namespace relbdd {
namespace {

// Keeping a matching for every value saves rebuilding it, but is not worth more than 256 MiB.
constexpr size_t kMostKeptMatches = 1 << 26;

class NeighbourhoodFilter final : public Propagator {
 public:
  NeighbourhoodFilter(Budget& budget, const Model& model, Domains& domains, Support support,
                      uint64_t most_work, bool in_search)
      : model_(model),
        support_(support),
        work_left_(std::min<uint64_t>(most_work, INT64_MAX)),
        matcher_(budget, support == Support::kMatching ? model.target_size() : 0),
        suspects_(budget, model.pattern_size(), model.target_size()),
        is_queued_(model.pattern_size(), false),
        touched_(model.words()),
        matchings_(budget) {
    domains.track_removals(true);
    const size_t entries = model.pattern.heads.size() * model.target_size();
    keeps_matchings_ = in_search && support == Support::kMatching && entries <= kMostKeptMatches;
    matchings_.assign(keeps_matchings_ ? entries : model.pattern_size(), -1);
    // Small domains first: what they lose spares checks on the large ones.
    std::vector<int> order(model.pattern_size());
    for (int u = 0; u < model.pattern_size(); ++u) order[u] = u;
    std::stable_sort(order.begin(), order.end(),
                     [&](int a, int b) { return domains.size(a) < domains.size(b); });
    for (const int u : order) suspect(u, domains[u]);
  }

  bool propagate(Domains& domains) override {
    while (work_left_ > 0) {
      for (int u; (u = domains.next_changed()) >= 0;) {
        if (!suspect_around(domains, u)) return false;
      }
      if (queue_.empty()) break;
      const int u = queue_.front();
      queue_.pop_front();
      is_queued_[u] = false;
      Word* suspects = suspects_[u];
      intersect(suspects, domains[u], domains.words());
      domains.pulse(domains.words());
      const bool emptied = any_of(suspects, domains.words(), [&](Vertex v) {
        const int64_t work = model_.pattern.degree(u) * (int64_t{1} + model_.target.degree(v));
        domains.pulse(work);
        return (work_left_ -= work) > 0 && !is_supported(domains, u, v) && !domains.remove(u, v);
      });
      std::fill_n(suspects, domains.words(), 0);
      if (emptied || (std::exchange(is_first_, false) && !confine_neighbours(domains, u)))
        return false;
    }
    return true;
  }

 private:
  void suspect(int u, const Word* values) {
    if (model_.pattern.degree(u) == 0) return;
    unite(suspects_[u], values, suspects_.words());
    if (!std::exchange(is_queued_[u], true)) queue_.push_back(u);
  }

  void touch_neighbours(Domains& domains, const Word* values) {
    std::fill(touched_.begin(), touched_.end(), 0);
    for_each(values, domains.words(), [&](Vertex v) {
      for (const Vertex neighbour : model_.target[v]) insert(touched_.data(), neighbour);
      domains.pulse(model_.target.degree(v));
    });
  }

  // A neighbour's value must lie next to one of ours. For a small domain, finding those is much
  // quicker than checking the neighbours' values one by one.
  bool confine_neighbours(Domains& domains, int u) {
    if (kSmallDomainDivisor * int64_t{domains.size(u)} > model_.target_size()) return true;
    touch_neighbours(domains, domains[u]);
    return std::all_of(model_.pattern[u].begin(), model_.pattern[u].end(),
                       [&](int w) { return domains.keep(w, touched_.data()); });
  }

  // Only a neighbour of a lost value can have lost its support. Where most values are lost, it is
  // quicker to suspect everything than to work out which those are.
  bool suspect_around(Domains& domains, int u) {
    const size_t words = domains.words();
    Word* removed = domains.removed(u);
    const bool few_lost = size_of(removed, words) < domains.size(u);
    if (few_lost) touch_neighbours(domains, removed);
    for (const int w : model_.pattern[u]) suspect(w, few_lost ? touched_.data() : domains[w]);
    std::fill_n(removed, words, 0);
    domains.pulse(words * (1 + model_.pattern.degree(u)));
    return few_lost || confine_neighbours(domains, u);
  }

  bool is_supported(const Domains& domains, int u, Vertex v) {
    const Span<int> links = model_.pattern[u];
    const int count = links.size();
    const int64_t first = model_.pattern.offsets[u];
    const auto any_option = [&](int i, auto&& test) {
      const Word* domain = domains[links[i]];
      return model_.any_related(model_.pattern.tag(first + i), v,
                                [&](Vertex w) { return has(domain, w) && test(w); });
    };
    if (support_ != Support::kArc && model_.target.degree(v) < count) return false;
    if (support_ == Support::kMatching) {
      Vertex* match = &matchings_[keeps_matchings_ ? first * model_.target_size() + v * count : 0];
      int intact = 0;
      for (int i = 0; i < count; ++i) {
        if (!keeps_matchings_ || (match[i] >= 0 && !has(domains[links[i]], match[i])))
          match[i] = -1;
        intact += match[i] >= 0;
      }
      return intact == count || matcher_.cover(count, match, any_option);
    }
    for (int i = 0; i < count; ++i) {
      if (!any_option(i, [](Vertex) { return true; })) return false;
    }
    if (support_ == Support::kArc) return true;
    int usable = 0;
    model_.target.for_each(v, [&](Vertex w, int kind) {
      int i = 0;
      while (i < count &&
             !(has(domains[links[i]], w) && model_.holds(model_.pattern.tag(first + i), kind)))
        ++i;
      usable += i < count;
    });
    return usable >= count;
  }

  const Model& model_;
  Support support_;
  int64_t work_left_;
  Matcher matcher_;
  BitMatrix suspects_;  // The values to check again.
  std::deque<int> queue_;
  std::vector<char> is_queued_;
  std::vector<Word> touched_;
  // The last matching of each (u, v). It is only a starting point, so it is never restored.
  Buffer<Vertex> matchings_;
  bool keeps_matchings_, is_first_ = true;
};

}  // namespace

std::unique_ptr<Propagator> neighbourhood_filter(Budget& budget, const Model& model,
                                                 Domains& domains, Support support,
                                                 uint64_t most_work, bool in_search) {
  return std::make_unique<NeighbourhoodFilter>(budget, model, domains, support, most_work,
                                               in_search);
}

}  // namespace relbdd
