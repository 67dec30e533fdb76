// The backward pass of the caching counter: how many solutions use each image and each pair.
//
// A subproblem is given the weight of the ways to reach it, and credits each of its choices with
// that times the ways to go on. One that the cache knows waits until all its weight has arrived.
#pragma once

#include <map>

#include "core/interner.hpp"
#include "counting/counter.hpp"
#include "counting/worker.hpp"

namespace relbdd {

template <size_t kWords>
class Flows : Worker<kWords> {
  using Base = Worker<kWords>;
  using Part = typename Base::Part;
  using Task = typename Base::Task;
  using Lease = typename Base::Lease;
  using Base::common_, Base::model_, Base::narrowing_, Base::pulse_, Base::shape_;

 public:
  Flows(CommonState<kWords>& common, Ledger& ledger)
      : Base(common), main_{ledger, {}}, images_(model_.pattern_size(), -1) {
    // The counter lets one twin stand for the others, so they must share a row.
    std::map<std::pair<int, int>, int> classes;
    for (int u = 0; u < model_.pattern_size(); ++u) {
      int& twins = this->twin_class_[u];
      twins = classes.try_emplace({twins, ledger.rows[u]}, u).first->second;
    }
  }

  Natural tally_root(Span<Word> domains, const Natural& weight) {
    Lease root(*this);
    if (!this->load(domains, root->part)) return 0;
    const Natural total = flow_settled(root->part, weight, 0);
    finish_waiting();
    return total;
  }

 private:
  struct Waiting {
    explicit Waiting(Budget& budget) : keys(budget) {}

    Interner keys;  // Each subproblem; with pairs, also the images that it is linked to.
    std::vector<Natural> weights;
  };

  struct Pass {
    Ledger& ledger;
    std::map<int, Waiting> waiting;  // By the number of vertices.
  };

  bool has_pairs() const { return !pass_->ledger.credited.empty(); }

  // `amount` solutions have the image v for u. Links to vertices that have images are credited too.
  void credit(int u, Vertex v, const Natural& amount) {
    Ledger& ledger = pass_->ledger;
    ledger.images.add(size_t(ledger.rows[u]) * model_.target_size() + v, amount);
    if (!has_pairs() || amount.is_zero()) return;
    for (const int w : model_.pattern[u]) {
      if (images_[w] >= 0) credit_link(u, v, w, images_[w], amount);
    }
  }

  void credit_link(int u, Vertex v, int w, Vertex image, const Natural& amount) {
    Ledger& ledger = pass_->ledger;
    const Adjacency &links = model_.pattern, &pairs = model_.target;
    if (ledger.credited[links.entry(u, w)]) ledger.pairs.add(pairs.entry(v, image), amount);
    if (ledger.credited[links.entry(w, u)]) ledger.pairs.add(pairs.entry(image, v), amount);
    pulse_(16);
  }

  // After a narrowing. The trail above `start` holds what has been chosen just before it.
  Natural flow_settled(Part& part, const Natural& weight, size_t start) {
    trail_.insert(trail_.end(), narrowing_.settled.begin(), narrowing_.settled.end());
    for (size_t i = start; i < trail_.size(); ++i) images_[trail_[i].first] = trail_[i].second;
    const Natural count = flow(part, weight), amount = count * weight;
    for (; trail_.size() > start; trail_.pop_back()) {
      const auto [u, v] = trail_.back();
      images_[u] = -1;
      if (!count.is_zero()) credit(u, v, amount);
    }
    return count;
  }

  // Returns the count. May use up `part`.
  Natural flow(Part& part, const Natural& weight) {
    if (part.count() <= 2) return flow_few(part, weight);
    const int found = model_.induced ? part.count() : shape_.mark_component(part);
    if (found == part.count()) return flow_connected(part, weight);
    Lease piece(*this);
    shape_.take_component(part, found, piece->part);
    const Natural ours = count_copy(piece->part);
    const Natural theirs = ours.is_zero() ? ours : flow(part, weight * ours);
    if (!theirs.is_zero()) flow(piece->part, weight * theirs);
    return ours * theirs;
  }

  Natural count_copy(const Part& part) {
    Lease copy(*this);
    copy->part.assign(part);
    return this->count(copy->part);
  }

  Natural flow_few(const Part& part, const Natural& weight) {
    const size_t words = part.words();
    if (part.count() == 0) return 1;
    if (part.count() == 1) {
      for_each(part.domain(0), words, [&](Vertex v) { credit(part.vertex(0), v, weight); });
      pulse_(part.size(0));
      return part.size(0);
    }
    Word total = 0;
    for (const int i : {0, 1}) {
      const int u = part.vertex(i), w = part.vertex(1 - i);
      const int relation = common_.pattern.relation(u, w);
      const Word* other = part.domain(1 - i);
      const bool is_free = relation == kApart && !model_.induced;
      for_each(part.domain(i), words, [&](Vertex v) {
        const Word* row = is_free ? nullptr : narrowing_.rows(relation, v);
        const Word ways = (row ? size_of_intersection(row, other, words) : part.size(1 - i)) -
                          (relation == kApart && model_.injective && has(other, v));
        total += i * ways;
        credit(u, v, weight * ways);
        if (i || relation == kApart || !has_pairs()) return;
        for_each(other, words, [&](Vertex image) {
          if (has(row, image)) credit_link(u, v, w, image, weight);
        });
      });
      pulse_(part.size(i) * (2 + words / 2));
    }
    return total;
  }

  Natural flow_connected(Part& part, const Natural& weight) {
    const int links = shape_.count_links(part);
    if (model_.injective) {
      const int values = shape_.count_values_left(part);
      if (values < part.count()) return 0;
      if (!model_.induced) {
        if (links == 0 && Unlinked::suits(part)) return flow_unlinked(part, weight);
        std::vector<int> free;
        shape_.take_free(part, values, [&](int u) { free.push_back(u); });
        if (!free.empty()) return flow_free(part, free, weight);
      }
    }
    return this->through_cache(
        part, [&] { return flow_by_branching(part, weight); },
        [&](const Natural& count) {
          if (!count.is_zero()) wait(part, weight);
        });
  }

  Natural flow_unlinked(const Part& part, const Natural& weight) {
    const Unlinked formula(part, true, this->scratch_, pulse_);
    if (formula.ways[formula.all] == 0) return 0;
    for (int i = 0; i < part.count(); ++i) {
      int last_sharing = 0;
      Natural amount;
      for_each(part.domain(i), part.words(), [&](Vertex v) {
        int sharing = 0;
        for (int j = 0; j < part.count(); ++j) sharing |= has(part.domain(j), v) << j;
        if (std::exchange(last_sharing, sharing) != sharing) {
          amount = weight * Natural::of(formula.with_value(i, sharing));
        }
        credit(part.vertex(i), v, amount);
      });
      pulse_(part.size(i) * part.count());
    }
    return Natural::of(formula.ways[formula.all]);
  }

  // The free vertices may take all the values left. Each takes a value as often as the rest leaves
  // it.
  Natural flow_free(Part& rest, const std::vector<int>& free, const Natural& weight) {
    const std::vector<Word> values = shape_.values_left();
    const size_t left = size_of(values.data(), values.size()) - rest.count();
    Natural others = 1;
    for (size_t i = 1; i < free.size(); ++i) others *= left - i;
    const Natural each = weight * others;
    std::optional<Ledger> used;
    Natural count = 1;
    if (rest.count()) {
      Budget& budget = common_.budget;
      used.emplace(Ledger{std::vector<int>(model_.pattern_size()),
                          {},
                          Totals(budget, model_.target_size()),
                          Totals(budget, 0)});
      if ((count = tally_apart(rest, *used)).is_zero()) return 0;
      flow(rest, each * left);
    }
    const std::vector<int>& rows = pass_->ledger.rows;
    for (size_t i = 0, end = 0; i < free.size(); i = end) {
      for (++end; !has_pairs() && end < free.size() && rows[free[end]] == rows[free[i]];) ++end;
      const Natural all = each * (end - i);
      for_each(values.data(), values.size(), [&](Vertex v) {
        used ? credit(free[i], v, (Natural(count) -= used->images[v]) * all)
             : credit(free[i], v, all);
      });
      pulse_(2 * left);
    }
    return count * others * left;
  }

  Natural tally_apart(const Part& part, Ledger& ledger) {
    Lease copy(*this);
    copy->part.assign(part);
    Pass own{ledger, {}};
    Pass* const outer = std::exchange(pass_, &own);
    const Natural count = flow(copy->part, 1);
    finish_waiting();
    pass_ = outer;
    pulse_(model_.target_size() / 4);
    return count;
  }

  // Needs count_links.
  Natural flow_by_branching(const Part& part, const Natural& weight) {
    Lease level(*this), child(*this);
    Task& task = level->branching;
    this->prepare(part, task);
    const Natural twins = 1 + std::count(task.above.begin(), task.above.end(), true);
    const Natural each = weight * twins;
    Natural sum;
    for (const Vertex v : task.values) {
      task.next.store(&v - task.values.data() + 1, std::memory_order_relaxed);
      if (pulse_.work() >= this->next_report_) this->report();
      if (!narrowing_.assign(part, task.chosen, v, task.above, child->part)) continue;
      trail_.emplace_back(part.vertex(task.chosen), v);
      sum += flow_settled(child->part, each, trail_.size() - 1);
    }
    return sum * twins;
  }

  void wait(const Part& part, const Natural& weight) {
    key_.assign(part.key().begin(), part.key().end());
    if (has_pairs()) {
      key_.resize(key_.size() + model_.pattern_size());
      for (int i = 0; i < part.count(); ++i) {
        for (const int w : model_.pattern[part.vertex(i)]) {
          key_[part.key().size() + w] = images_[w] + 1;
        }
      }
    }
    const auto [place, is_new] = pass_->waiting.try_emplace(part.count(), common_.budget);
    Waiting& waiting = place->second;
    if (is_new) waiting.keys.reset(key_.size(), 0);
    const size_t id = waiting.keys.intern(key_.data());
    waiting.weights.resize(waiting.keys.size());
    waiting.weights[id] += weight;
    pulse_(key_.size());
  }

  // A subproblem leads only to smaller ones, so the largest have all their weight.
  void finish_waiting() {
    for (auto& all = pass_->waiting; !all.empty();) {
      const auto largest = all.extract(std::prev(all.end()));
      const Waiting& waiting = largest.mapped();
      for (size_t id = 0; id < waiting.weights.size(); ++id) {
        Lease level(*this);
        Part& part = level->part;
        const Word* key = waiting.keys.key(id);
        part.assign(key, largest.key());
        for (size_t w = 0; has_pairs() && w < images_.size(); ++w) {
          images_[w] = Vertex(key[part.key().size() + w]) - 1;
        }
        shape_.count_links(part);
        flow_by_branching(part, waiting.weights[id]);
      }
    }
  }

  Pass main_;
  Pass* pass_ = &main_;
  std::vector<Vertex> images_;  // Of the vertices outside the subproblem, or -1.
  std::vector<std::pair<int, Vertex>> trail_;
  std::vector<Word> key_;
};

}  // namespace relbdd
