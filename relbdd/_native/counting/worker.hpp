// One thread of the caching counter. flows.hpp and draws.hpp derive from it, and walk the same
// tree for marginals and samples.
#pragma once

#include "core/parallel.hpp"
#include "counting/cache.hpp"
#include "counting/cache_credit.hpp"
#include "counting/narrowing.hpp"
#include "counting/shape.hpp"
#include "counting/sharing.hpp"
#include "counting/unlinked.hpp"

namespace relbdd {

struct OutOfWork {};

// One vertex of a subproblem, and the values to try for it.
template <size_t kWords>
struct Branching {
  bool has_values() const { return next.load(std::memory_order_relaxed) < values.size(); }

  const Subproblem<kWords>* part;
  int chosen;
  std::vector<char> above;  // The chosen vertex's twins, if it has any; they take greater values.
  std::vector<Vertex> values;
  std::atomic<size_t> next;
  // Once it is offered to other threads:
  bool is_offered;
  int helpers;
  bool helper_failed;
  Natural helpers_sum;
};

// What the threads of one counter share.
template <size_t kWords>
struct CommonState {
  Budget& budget;
  const Model model;
  PatternTables pattern;
  CountCache cache;
  Sharing<Branching<kWords>> sharing;
};

template <size_t kWords>
class alignas(64) Worker {
 public:
  using Part = Subproblem<kWords>;
  using Task = Branching<kWords>;

  explicit Worker(CommonState<kWords>& common)
      : common_(common),
        model_(common.model),
        pulse_(common.budget),
        narrowing_(common.budget, model_, common.pattern, pulse_),
        shape_(model_, pulse_),
        twin_class_(common.pattern.twin_class),
        cache_credit_(model_.pattern_size() + 1) {}

  Natural count_root(Span<Word> domains, uint64_t most_work) {
    allow(most_work);
    Lease root(*this);
    return load(domains, root->part) ? count(root->part) : 0;
  }

  std::pair<int, std::vector<Vertex>> first_branching(Span<Word> domains) {
    Lease root(*this);
    Part& part = root->part;
    if (!load(domains, part) || part.count() == 0) return {-1, {}};
    shape_.count_links(part);
    prepare(part, root->branching);
    return {part.vertex(root->branching.chosen), root->branching.values};
  }

  uint64_t work() const { return pulse_.work(); }

  template <class Done>
  void help_until(Done&& done) {
    common_.sharing.help_until(common_.budget, done, [&](Task& task) {
      try {
        const Natural sum = count_values(task);
        common_.sharing.announce([&] { task.helpers_sum += sum; });
      } catch (...) {
        common_.sharing.announce([&] { task.helper_failed = true; });
        throw;
      }
    });
  }

 protected:
  // A shorter turn would only make the progress bar jump back.
  static constexpr uint64_t kWorkWorthReporting = uint64_t{1} << 30;

  // Memory for one level of the recursion, which is used again and again.
  struct Level {
    Level(Budget& budget, size_t words) : part(budget, words) {}

    Part part;
    Task branching{};
  };

  // Holds the next level until it goes out of scope.
  class Lease {
   public:
    explicit Lease(Worker& worker) : worker_(worker) {
      if (worker.depth_ == worker.levels_.size()) {
        worker.levels_.push_back(
            std::make_unique<Level>(worker.common_.budget, worker.model_.words()));
      }
      level_ = worker.levels_[worker.depth_++].get();
      level_->branching.values.clear();
    }
    ~Lease() { --worker_.depth_; }
    Level* operator->() const { return level_; }

   private:
    Worker& worker_;
    Level* level_;
  };

  void allow(uint64_t most_work) {
    last_work_ = pulse_.work() + std::min(most_work, UINT64_MAX / 2);
    reported_ = 0;
  }

  bool load(Span<Word> domains, Part& root) {
    const size_t words = model_.words();
    root.reset(model_.pattern_size());
    root.resize(model_.pattern_size());
    for (int u = 0; u < root.count(); ++u) {
      std::copy_n(&domains[u * words], words, root.domain(u));
      root.set(u, u, size_of(root.domain(u), words));
    }
    return narrowing_.narrow_root(root);
  }

  // May use up `part`.
  Natural count(Part& part) {
    if (part.count() <= 2) return count_few(part);
    Natural product = 1;
    if (model_.induced) return count_connected(part);
    while (part.count() > 2) {
      Lease piece(*this);
      const int found = shape_.mark_component(part);
      if (found == part.count()) return product *= count_connected(part);
      shape_.take_component(part, found, piece->part);
      product *= found <= 2 ? count_few(piece->part) : count_connected(piece->part);
      if (product.is_zero()) return product;
    }
    return product *= count_few(part);
  }

  // At most two vertices need no branching.
  Natural count_few(const Part& part) {
    if (part.count() < 2) return part.count() ? part.size(0) : 1;
    const int fewer = part.size(1) < part.size(0), more = 1 - fewer;
    const int relation = common_.pattern.relation(part.vertex(fewer), part.vertex(more));
    const size_t words = part.words();
    Word pairs = 0;
    if (relation == kApart && !model_.induced) {
      pairs = Word(part.size(0)) * part.size(1);
    } else {
      for_each(part.domain(fewer), words, [&](Vertex v) {
        pairs += size_of_intersection(narrowing_.rows(relation, v), part.domain(more), words);
      });
      pulse_(part.size(fewer) * (1 + words / 2));
    }
    if (relation != kApart || !model_.injective) return pairs;
    return pairs - size_of_intersection(part.domain(0), part.domain(1), words);
  }

  Natural count_connected(Part& part) {
    const int links = shape_.count_links(part);
    if (model_.injective) {
      const int values = shape_.count_values_left(part);
      if (values < part.count()) return 0;
      if (!model_.induced) {
        if (std::optional<Natural> found = count_by_formula(part, links, values)) return *found;
      }
    }
    return through_cache(part, [&] { return count_by_branching(part); }, [](const Natural&) {});
  }

  std::optional<Natural> count_by_formula(Part& part, int links, int values) {
    Natural ways = 1;
    int left = values - part.count();
    if (shape_.take_free(part, values, [&](int) { ways *= ++left; })) return ways *= count(part);
    return links == 0 ? count_unlinked(part, scratch_, pulse_) : std::nullopt;
  }

  // The count that the cache has, of which `on_hit` is told; or else that of `branch`.
  template <class Branch, class OnHit>
  Natural through_cache(const Part& part, Branch&& branch, OnHit&& on_hit) {
    CacheCredit& credit = cache_credit_[part.count()];
    const Span<Word> key = part.key();
    const int64_t cost = CacheCredit::cost(key.size());
    if (!credit.affords(cost)) return branch();
    const uint64_t hash = hash_words(key.data(), key.size());
    Natural result;
    uint64_t work;
    pulse_(cost / 2);
    if (common_.cache.find(key, hash, result, work)) {
      credit.hit(work);
      on_hit(result);
      return result;
    }
    const uint64_t start = pulse_.work();
    result = branch();
    work = pulse_.work() - start;
    credit.miss(cost, work);
    common_.cache.add(key, hash, result, work);
    return result;
  }

  // Chooses a vertex, and lists its values and its twins. Needs count_links.
  void prepare(const Part& part, Task& task) {
    task.chosen = shape_.choose_vertex(part);
    task.part = &part;
    task.next = 0;
    task.above.clear();
    const size_t words = part.words();
    const Word* domain = part.domain(task.chosen);
    for (int i = 0; model_.injective && i < part.count(); ++i) {
      if (twin_class_[part.vertex(i)] == twin_class_[part.vertex(task.chosen)] &&
          i != task.chosen && std::equal(domain, domain + words, part.domain(i))) {
        task.above.resize(part.count());
        task.above[i] = true;
      }
    }
    for_each(domain, words, [&](Vertex v) { task.values.push_back(v); });
  }

  Natural count_by_branching(const Part& part) {
    if (pulse_.work() > last_work_) throw OutOfWork();
    Lease level(*this);
    Task& task = level->branching;
    prepare(part, task);
    task.is_offered = false;
    if (common_.sharing.is_wanted()) offer_largest();
    Natural sum;
    try {
      sum = count_values(task);
      if (task.is_offered) {
        common_.sharing.withdraw(task);
        help_until([&] { return task.helpers == 0; });
        if (task.helper_failed) throw Abandoned();
        sum += task.helpers_sum;
      }
    } catch (...) {
      if (task.is_offered) {
        common_.budget.abandon(true);
        common_.sharing.withdraw(task);
        common_.sharing.wait_for_helpers(task);
      }
      throw;
    }
    // Any of the twins could have been the one with the least value.
    return sum *= 1 + std::count(task.above.begin(), task.above.end(), true);
  }

  Natural count_values(Task& task) {
    Lease child(*this);
    Natural sum;
    while (true) {
      size_t i = task.next.load(std::memory_order_relaxed);
      task.is_offered ? void(i = task.next++) : task.next.store(i + 1, std::memory_order_relaxed);
      if (i >= task.values.size()) return sum;
      if (pulse_.work() >= next_report_) report();
      if (narrowing_.assign(*task.part, task.chosen, task.values[i], task.above, child->part)) {
        sum += count(child->part);
      }
    }
  }

  // Reports progress as if the values of each branching were equally hard.
  [[gnu::noinline]] void report() {
    next_report_ = pulse_.work() + kWorkBetweenPolls;
    if (Budget::is_worker_thread || last_work_ - pulse_.work() < kWorkWorthReporting) return;
    double done = 0, share = 1;
    for (size_t depth = 0; depth < depth_; ++depth) {
      const Task& task = levels_[depth]->branching;
      if (task.values.empty()) continue;
      share /= task.values.size();
      done += share * (std::clamp<size_t>(task.next, 1, task.values.size()) - 1);
    }
    // The components of a subproblem each start from nothing.
    common_.budget.report_part(reported_ = std::max(reported_, done));
  }

  // The branching nearest the root has the most work below each value.
  void offer_largest() {
    for (size_t depth = 0; depth < depth_; ++depth) {
      Task& task = levels_[depth]->branching;
      if (task.has_values() && !task.is_offered) {
        task.is_offered = true;
        task.helper_failed = false;
        task.helpers_sum = 0;
        return common_.sharing.offer(task);
      }
    }
  }

  CommonState<kWords>& common_;
  const Model& model_;
  Pulse pulse_;
  Narrowing<kWords> narrowing_;
  Shape<kWords> shape_;
  std::vector<int> twin_class_;
  std::vector<std::unique_ptr<Level>> levels_;
  size_t depth_ = 0;
  uint64_t last_work_ = UINT64_MAX, next_report_ = 0;
  double reported_ = 0;
  std::vector<Word> scratch_;
  std::vector<CacheCredit> cache_credit_;  // By the number of vertices.
};

}  // namespace relbdd
