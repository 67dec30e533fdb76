// One thread of the caching counter. flows.hpp and draws.hpp walk the same tree in its steps.
#pragma once

#include <cmath>

#include "core/parallel.hpp"
#include "counting/cache.hpp"
#include "counting/narrowing.hpp"
#include "counting/sharing.hpp"

namespace relbdd {

struct OutOfWork {};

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

template <size_t kWords>
struct Common {
  Budget& budget;
  const Model model;
  PatternTables pattern;
  CountCache cache;
  Sharing<Branching<kWords>> sharing;
};

// One thread's search.
template <size_t kWords>
class alignas(64) Worker {
 public:
  using Part = Subproblem<kWords>;
  using Task = Branching<kWords>;

  explicit Worker(Common<kWords>& common)
      : common_(common),
        model_(common.model),
        pulse_(common.budget),
        narrowing_(common.budget, model_, common.pattern, pulse_),
        twin_class_(common.pattern.twin_class),
        place_(model_.pattern_size(), -1),
        links_(model_.pattern_size()),
        leaves_(model_.pattern_size()),
        seen_(model_.words()),
        cache_credit_(model_.pattern_size() + 1, kFirstCredit) {}

  Natural count_root(Span<Word> domains, uint64_t most_work) {
    allow(most_work);
    Lease root(*this);
    return load(domains, root->part) ? count(root->part) : 0;
  }

  std::pair<int, std::vector<Vertex>> first_branching(Span<Word> domains) {
    Lease root(*this);
    Part& part = root->part;
    if (!load(domains, part) || part.count() == 0) return {-1, {}};
    count_links(part);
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
  static constexpr int64_t kFirstCredit = 1 << 19;
  // A shorter turn would only make the progress bar jump back.
  static constexpr uint64_t kWorkWorthReporting = uint64_t{1} << 30;

  // Memory for one level of the recursion, which is used again and again.
  struct Level {
    Level(Budget& budget, size_t words) : part(budget, words) {}

    Part part;
    Task branching{};
  };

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
      const int found = mark_component(part);
      if (found == part.count()) return product *= count_connected(part);
      take_component(part, found, piece->part);
      product *= found <= 2 ? count_few(piece->part) : count_connected(piece->part);
      if (product.is_zero()) return product;
    }
    return product *= count_few(part);
  }

  // Moves the vertices that `mark_component` has flagged.
  void take_component(Part& part, int found, Part& piece) {
    piece.reset(found);
    int kept = 0;
    for (int i = 0; i < part.count(); ++i) {
      in_component_[i] ? piece.add(part, i) : part.copy(kept++, part, i);
    }
    part.resize(kept);
  }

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

  // Flags the vertices that the one with the smallest domain is tied to, by links or by values
  // that they compete for, and returns how many they are.
  int mark_component(const Part& part) {
    const size_t words = part.words();
    in_component_.assign(part.count(), false);
    int start = 0;
    for (int i = 0; i < part.count(); ++i) {
      place_[part.vertex(i)] = i;
      if (part.size(i) < part.size(start)) start = i;
    }
    queue_.clear();
    const auto add = [&](int i) {
      if (i < 0 || in_component_[i]) return;
      in_component_[i] = true;
      queue_.push_back(i);
    };
    add(start);
    std::fill_n(seen_.data(), words, 0);
    for (size_t next = 0; next < queue_.size() && int(queue_.size()) < part.count();) {
      for (; next < queue_.size(); ++next) {
        unite(seen_.data(), part.domain(queue_[next]), words);
        for (const int w : model_.pattern[part.vertex(queue_[next])]) add(place_[w]);
      }
      for (int i = 0; model_.injective && i < part.count(); ++i) {
        if (!in_component_[i] && intersects(seen_.data(), part.domain(i), words)) add(i);
      }
      pulse_(part.count() * (2 + words / 4));
    }
    for (int i = 0; i < part.count(); ++i) place_[part.vertex(i)] = -1;
    return queue_.size();
  }

  // Sets links_ and leaves_, the neighbours that have no other link; returns the sum of links_.
  int count_links(const Part& part) {
    for (int i = 0; i < part.count(); ++i) {
      place_[part.vertex(i)] = i;
      leaves_[i] = 0;
    }
    int total = 0;
    queue_.resize(part.count());
    for (int i = 0; i < part.count(); ++i) {
      int links = 0, last = -1;
      for (const int w : model_.pattern[part.vertex(i)]) {
        links += place_[w] >= 0;
        last = std::max(last, place_[w]);
      }
      total += links_[i] = links;
      queue_[i] = last;
      if (links == 1) ++leaves_[last];
    }
    for (int i = 0; i < part.count(); ++i) place_[part.vertex(i)] = -1;
    pulse_(4 * part.count() + total);
    return total;
  }

  Natural count_connected(Part& part) {
    const int links = count_links(part);
    if (model_.injective) {
      const int values = count_values_left(part);
      if (values < part.count()) return 0;
      if (!model_.induced) {
        if (std::optional<Natural> found = count_by_formula(part, links, values)) return *found;
      }
    }
    return through_cache(part, [&] { return count_by_branching(part); }, [](const Natural&) {});
  }

  // Sets seen_ to the union of the domains.
  int count_values_left(const Part& part) {
    const size_t words = part.words();
    std::fill_n(seen_.data(), words, 0);
    for (int i = 0; i < part.count(); ++i) unite(seen_.data(), part.domain(i), words);
    return size_of(seen_.data(), words);
  }

  // A vertex without links that could take any of the values takes whichever the others leave.
  // Removes those, and tells `note` of each. Needs count_links.
  template <class Note>
  int take_free(Part& part, int values, Note&& note) {
    const int before = part.count();
    int kept = 0;
    for (int i = 0; i < before; ++i) {
      if (links_[i] == 0 && part.size(i) == values) {
        note(part.vertex(i));
      } else if (kept++ != i) {
        part.copy(kept - 1, part, i);
      }
    }
    part.resize(kept);
    return before - kept;
  }

  std::optional<Natural> count_by_formula(Part& part, int links, int values) {
    Natural ways = 1;
    int left = values - part.count();
    if (take_free(part, values, [&](int) { ways *= ++left; })) return ways *= count(part);
    return links == 0 ? count_unlinked(part, scratch_, pulse_) : std::nullopt;
  }

  // Each size of subproblem earns credit by the work that its hits save and spends it on look-ups.
  // Without credit it still tries now and then, in case things have changed.
  template <class Branch, class OnHit>
  Natural through_cache(const Part& part, Branch&& branch, OnHit&& on_hit) {
    int64_t& credit = cache_credit_[part.count()];
    const Span<Word> key = part.key();
    const int64_t cost = 100 + 2 * key.size();
    if (credit < 0) {
      credit += cost / 32;
      if (credit >= 0) credit += kFirstCredit / 4;
      return branch();
    }
    credit -= cost;
    const uint64_t hash = hash_words(key.data(), key.size());
    Natural result;
    uint64_t work;
    pulse_(cost / 2);
    if (common_.cache.find(key, hash, result, work)) {
      credit = std::min<int64_t>(credit + work, kFirstCredit << 6);
      on_hit(result);
      return result;
    }
    const uint64_t start = pulse_.work();
    result = branch();
    work = pulse_.work() - start;
    // Where the search dwarfs the look-up, a miss is not worth holding against the cache.
    credit += std::min<int64_t>(cost, work / 16);
    if (credit < 0) credit -= kFirstCredit / 4;
    common_.cache.add(key, hash, result, work);
    return result;
  }

  // The smallest domain for its links. Vertices without links are left for the formulas, and so
  // are leaves that have siblings. Needs count_links.
  void prepare(const Part& part, Task& task) {
    float best = INFINITY;
    for (int i = 0; i < part.count(); ++i) {
      const bool waits = links_[i] == 0 || (links_[i] == 1 && leaves_[queue_[i]] > 1);
      const float score =
          part.size(i) / (1 + 0.25f * links_[i]) * (waits && !model_.induced ? 1e12f : 1);
      if (score < best) {
        best = score;
        task.chosen = i;
      }
    }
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

  // Takes the values of a branching for equally hard, at every level of the recursion.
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

  Common<kWords>& common_;
  const Model& model_;
  Pulse pulse_;
  Narrowing<kWords> narrowing_;
  std::vector<int> twin_class_;
  std::vector<std::unique_ptr<Level>> levels_;
  size_t depth_ = 0;
  uint64_t last_work_ = UINT64_MAX, next_report_ = 0;
  double reported_ = 0;
  std::vector<int> place_, links_, leaves_, queue_;
  std::vector<char> in_component_;
  std::vector<Word> seen_, scratch_;
  std::vector<int64_t> cache_credit_;
};

}  // namespace relbdd
