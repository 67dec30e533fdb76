// Sets up the workers of the caching counter, and decides when a count gets threads.
#include "counting/counter.hpp"

#include "core/twins.hpp"
#include "counting/draws.hpp"
#include "counting/flows.hpp"

namespace relbdd {
namespace {

// The cache takes half of the memory limit, but a count should not fill a large machine.
constexpr int64_t kMostCacheBytes = int64_t{4} << 30;
// A count that ends within this much work does not repay starting threads.
constexpr uint64_t kWorkBeforeThreads = 1 << 18;
// Nor does a turn that is over before idle threads would notice.
constexpr uint64_t kLeastWorkForThreads = 1 << 26;

PatternTables tabulate(Budget& budget, const Model& model) {
  const size_t size = model.pattern_size();
  PatternTables tables{Buffer<int>(budget, size * size, kApart), std::vector<int>(size, -1)};
  Pulse pulse(budget);
  const std::vector<int> next_twin =
      twin_rings(model.pattern, pulse, [](int, int) { return true; });
  for (size_t u = 0; u < size; ++u) {
    model.pattern.for_each(u,
                           [&](int w, int relation) { tables.relations[u * size + w] = relation; });
    for (int w = u; tables.twin_class[w] < 0; w = next_twin[w]) tables.twin_class[w] = u;
  }
  return tables;
}

template <size_t kWords>
class CachingCounter final : public Counter {
 public:
  CachingCounter(Budget& budget, const Model& model)
      : common_{budget,
                model,
                tabulate(budget, model),
                {budget, std::min<int64_t>(budget.bytes_left() / 2, kMostCacheBytes)},
                {}} {
    workers_.push_back(std::make_unique<Worker<kWords>>(common_));
  }

  std::optional<Natural> count(Span<Word> domains, uint64_t most_work, bool in_team) override {
    in_team &= most_work > kLeastWorkForThreads && common_.budget.threads() > 1;
    common_.sharing.close();
    try {
      return workers_[0]->count_root(domains, in_team ? kWorkBeforeThreads : most_work);
    } catch (const OutOfWork&) {
      if (!in_team) return {};
    }
    workers_.resize(common_.budget.threads());
    Natural total;
    bool finished = false;
    try {
      in_parallel(common_.budget, workers_.size(), [&](size_t part) {
        if (!workers_[part]) workers_[part] = std::make_unique<Worker<kWords>>(common_);
        if (part > 0) return workers_[part]->help_until([&] { return finished; });
        total = workers_[0]->count_root(domains, most_work);
        common_.sharing.announce([&] { finished = true; });
      });
    } catch (const OutOfWork&) {
      return {};
    }
    return total;
  }

  uint64_t work() const override { return workers_[0]->work(); }

  Natural tally(Span<Word> domains, const Natural& weight, Ledger& ledger) override {
    common_.sharing.close();
    return Flows<kWords>(common_, ledger).tally_root(domains, weight);
  }

  Buffer<Vertex> draw(Span<Word> domains, size_t count, uint64_t seed) override {
    common_.sharing.close();
    return Draws<kWords>(common_, seed).draw_root(domains, count);
  }

  std::pair<int, std::vector<Vertex>> first_branching(Span<Word> domains) override {
    return workers_[0]->first_branching(domains);
  }

  uint64_t evictions() const override { return common_.cache.evictions(); }

 private:
  CommonState<kWords> common_;
  std::vector<std::unique_ptr<Worker<kWords>>> workers_;
};

}  // namespace

std::unique_ptr<Counter> make_counter(Budget& budget, const Model& model) {
  if (model.words() == 1) return std::make_unique<CachingCounter<1>>(budget, model);
  if (model.words() == 2) return std::make_unique<CachingCounter<2>>(budget, model);
  if (model.words() == 4) return std::make_unique<CachingCounter<4>>(budget, model);
  return std::make_unique<CachingCounter<0>>(budget, model);
}

}  // namespace relbdd
