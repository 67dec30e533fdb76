// A branch and bound for patterns that consist mostly of twins, such as cliques, stars and books.
//
// Each class of twins has one list of candidates, cheapest first, which is filtered as vertices are
// placed (forward checking). A class with k vertices left costs at least its first k candidates.
// Once no constraint joins the vertices that are left, they are an assignment problem.
#include "optimum/assignment.hpp"
#include "optimum/incumbents.hpp"

namespace relbdd {
namespace {

template <class Cost>
class TwinSearch final : public Bounding {
 public:
  static constexpr Cost kForbidden = kForbiddenAs<Cost>;

  TwinSearch(Budget& budget, const Model& model, const Layout& layout)
      : budget_(budget),
        at_(budget, model, layout),
        candidates_(budget),
        entries_(budget, model.target_size(), -1),
        columns_of_(budget, model.target_size(), -1),
        levels_(at_.size() + 1),
        row_(model.pattern_size()),
        found_(budget, model.pattern_size(), layout.wanted) {
    for (int s = 0; s < at_.size(); ++s) {
      if (class_of(s) == int(members_.size())) members_.emplace_back();
      members_[class_of(s)].push_back(s);
      for_each_check(s, [&](const Check& check) {
        if (check.relation != kGreater || class_of(check.step) != class_of(s))
          independent_from_ = std::max(independent_from_, check.step + 1);
      });
    }
    budget.charge(levels_.size() * members_.size() * sizeof(List));
    for (const std::vector<int>& members : members_) {
      const int u = at_.steps[members[0]].vertex;
      List list{candidates_.size(), 0, int(members.size()), false};
      for_each(model.domain(u), model.words(), [&](Vertex v) {
        if (const Cost cost = at_.node_cost(u, v); cost != kForbidden)
          candidates_.push_back({cost, v});
      });
      sort(list);
      levels_[0].lists.push_back(list);
      levels_[0].bound = capped(levels_[0].bound + least(list, list.wanted));
    }
    levels_[0].end = candidates_.size();
  }

  bool run(uint64_t most_work, Span<Word> ceiling) override {
    threshold_ = std::min(threshold_, cost_at<Cost>(ceiling.data(), 0));
    const uint64_t last_work = at_.pulse.work() + std::min(most_work, UINT64_MAX / 2);
    while (depth_ >= 0) {
      if (at_.pulse.work() > last_work) return false;
      if (!place_next(depth_)) {
        if (--depth_ >= 0) at_.remove(depth_);
      } else if (filter_lists(depth_) && is_worth_branching(depth_ + 1)) {
        ++depth_;
      } else {
        at_.remove(depth_);
      }
    }
    found_.finish(at_.pulse);
    return true;
  }

  Buffer<Vertex> found(Budget& budget) const override { return found_.rows(budget); }

  Buffer<Word> bound(Budget& budget) const override {
    const Cost least = depth_ < 0 ? threshold_ : std::min(threshold_, levels_[0].bound);
    Buffer<Word> words(budget, sizeof(Cost) / sizeof(Word));
    std::memcpy(words.data(), &least, sizeof(Cost));
    return words;
  }

 private:
  using Check = typename Placement<Cost>::Check;

  // A binary search among the neighbours takes about as long as to mark so many of them.
  static constexpr size_t kMarksPerSearch = 8;

  struct Candidate {
    Cost cost;  // With that of its links to the placed vertices.
    Vertex image;
  };

  struct List {
    size_t first, size;  // In `candidates_`.
    int wanted;          // The vertices of the class that are not placed.
    // Until a neighbour of the class is placed, the list is its whole domain and is not filtered.
    bool is_filtered;
  };

  // The subproblem in which the steps below this level are placed.
  struct Level {
    std::vector<List> lists;  // By class.
    Cost paid = 0, bound = 0;
    size_t tried = 0;  // Candidates of its step.
    size_t end = 0;    // Of its lists in `candidates_`.
  };

  int class_of(int step) const { return at_.layout.classes[step]; }
  int next_step(int c, const List& list) const { return members_[c].end()[-list.wanted]; }
  bool is_hopeless(const Cost& bound) const { return bound + Cost(at_.layout.grain) > threshold_; }

  template <class Visit>
  void for_each_check(int s, Visit&& visit) const {
    if (at_.steps[s].tree.step >= 0) visit(at_.steps[s].tree);
    for (const Check& check : at_.steps[s].others) visit(check);
  }

  // The cost of the first so many candidates.
  Cost least(const List& list, size_t count) const {
    if (list.size < count) return kForbidden;
    Cost sum = 0;
    for (size_t i = 0; i < count; ++i) sum += candidates_[list.first + i].cost;
    return sum;
  }

  // Makes a list of the last candidates. Ties go by rank, which is the order that twins must keep.
  void sort(List& list) {
    list.size = candidates_.size() - list.first;
    const auto before = [&](const Candidate& a, const Candidate& b) {
      return a.cost != b.cost ? a.cost < b.cost : at_.model.rank(a.image) < at_.model.rank(b.image);
    };
    Candidate* const first = candidates_.data() + list.first;
    if (std::is_sorted(first, first + list.size, before)) return;
    std::sort(first, first + list.size, before);
    at_.pulse(16 * list.size);
  }

  // Gives the step its next image. Returns false if none is left that could be cheap enough.
  bool place_next(int s) {
    Level& level = levels_[s];
    const List& list = level.lists[class_of(s)];
    if (is_hopeless(level.bound)) return false;
    Cost others = level.paid;
    for (const List& each : level.lists) others += least(each, each.wanted - (&each == &list));
    at_.pulse(16 + at_.size());
    while (level.tried < list.size) {
      auto [cost, v] = candidates_[list.first + level.tried++];
      if (is_hopeless(others + cost)) return false;
      if (!list.is_filtered) cost = at_.is_free(v) ? at_.own_cost(at_.steps[s], v, s) : kForbidden;
      if (cost == kForbidden) continue;
      if (s == 0) budget_.report_part(double(level.tried - 1) / list.size);
      at_.place(s, v);
      Level& next = levels_[s + 1];
      next.lists = level.lists;
      --next.lists[class_of(s)].wanted;
      next.paid = level.paid + cost;
      next.bound = others + cost;
      next.tried = 0;
      return true;
    }
    return false;
  }

  // Makes the lists of the level after a step that was just placed. False if that is hopeless.
  bool filter_lists(int s) {
    Level& next = levels_[s + 1];
    candidates_.resize(levels_[s].end);
    for (size_t i = 0; i < members_.size(); ++i) {
      const int c = (class_of(s) + i) % members_.size();  // Its own class fails most often.
      List& list = next.lists[c];
      if (!list.wanted) continue;
      const Cost others = next.bound - least(list, list.wanted);
      filter(list, next_step(c, list), s, others + least(list, list.wanted - 1));
      if (is_hopeless(next.bound = capped(others + least(list, list.wanted)))) return false;
    }
    next.end = candidates_.size();
    return true;
  }

  // Keeps the candidates for step t that suit the image of step s. All else costs at least `rest`.
  void filter(List& list, int t, int s, Cost rest) {
    const Check* link = nullptr;
    relations_.clear();
    for_each_check(t, [&](const Check& check) {
      if (check.step != s) return;
      check.row >= 0 ? void(link = &check) : relations_.push_back(check.relation);
    });
    if (!link && !list.is_filtered) return;
    const Adjacency& target = at_.model.target;
    const Vertex from = at_.images[s];
    const List old = std::exchange(list, {candidates_.size(), 0, list.wanted, true});
    const auto keep = [&](Cost cost, Vertex v) {
      if (!is_hopeless(rest + capped(cost))) candidates_.push_back({cost, v});
    };
    if (!old.is_filtered) {
      for (int64_t e = target.offsets[from]; e < target.offsets[from + 1]; ++e) {
        const Vertex v = target.heads[e];
        if (!at_.is_free(v) || !suits(from, v)) continue;
        keep(at_.own_cost(at_.steps[t], v, s) + at_.link_cost(*link, e), v);
      }
      at_.pulse(4 * target.degree(from));
      return sort(list);
    }
    const bool is_marked = link && old.size * kMarksPerSearch > size_t(target.degree(from));
    for (int64_t e = target.offsets[from]; is_marked && e < target.offsets[from + 1]; ++e)
      entries_[target.heads[e]] = e;
    for (size_t i = 0; i < old.size; ++i) {
      auto [cost, v] = candidates_[old.first + i];
      if (is_hopeless(rest + cost)) break;
      if (v == from || !suits(from, v)) continue;
      if (link) {
        const int64_t entry = is_marked ? entries_[v] : target.entry(from, v);
        if (entry < target.offsets[from] || entry >= target.offsets[from + 1]) continue;
        cost += at_.link_cost(*link, entry);
      }
      keep(cost, v);
    }
    at_.pulse(4 * old.size);
    sort(list);
  }

  bool suits(Vertex from, Vertex to) const {
    return std::all_of(relations_.begin(), relations_.end(),
                       [&](int relation) { return at_.model.related(relation, from, to); });
  }

  // If the steps from s on are an assignment problem, this records its solution first.
  bool is_worth_branching(int s) {
    if (s < independent_from_) return true;
    Level& level = levels_[s];
    for (const List& list : level.lists) {
      if (list.wanted && !list.is_filtered) return true;
    }
    if (!take_cheapest(level)) level.bound = capped(level.paid + assign(level, at_.size() - s));
    if (is_hopeless(level.bound)) return false;
    record(level);
    return s < at_.size() && !is_hopeless(level.bound);
  }

  // Sets `taken_` to the first candidates of each class. Returns false if two of them are equal.
  bool take_cheapest(const Level& level) {
    taken_.clear();
    for (const List& list : level.lists) {
      for (int i = 0; i < list.wanted; ++i) taken_.push_back(candidates_[list.first + i].image);
    }
    columns_ = taken_;
    std::sort(columns_.begin(), columns_.end());
    at_.pulse(8 * taken_.size());
    return std::adjacent_find(columns_.begin(), columns_.end()) == columns_.end();
  }

  // Sets `taken_` to the cheapest different images for the `count` vertices left, class by class.
  Cost assign(const Level& level, size_t count) {
    // The other vertices cannot push one further down its list than this.
    const auto for_each_useful = [&](const List& list, auto&& visit) {
      for (size_t i = 0; list.wanted && i < std::min(list.size, count); ++i)
        visit(candidates_[list.first + i]);
    };
    columns_.clear();
    for (const List& list : level.lists) {
      for_each_useful(list, [&](const Candidate& candidate) {
        if (columns_of_[candidate.image] >= 0) return;
        columns_of_[candidate.image] = columns_.size();
        columns_.push_back(candidate.image);
      });
    }
    const size_t width = columns_.size();
    Buffer<Cost> costs(budget_, members_.size() * width, kForbidden);
    std::vector<size_t> starts;  // Of each vertex's row of the costs.
    for (size_t c = 0; c < members_.size(); ++c) {
      starts.insert(starts.end(), level.lists[c].wanted, c * width);
      for_each_useful(level.lists[c], [&](const Candidate& candidate) {
        costs[c * width + columns_of_[candidate.image]] = candidate.cost;
      });
    }
    for (const Vertex v : columns_) columns_of_[v] = -1;
    return cheapest_assignment<Cost>(
        count, width, at_.pulse, [&](int i, size_t column) { return costs[starts[i] + column]; },
        [&](int i, size_t column) { taken_[i] = columns_[column]; });
  }

  // The placed steps and `taken_` are a solution that costs the level's bound.
  void record(const Level& level) {
    for (int s = 0; s < at_.size(); ++s) row_[at_.steps[s].vertex] = at_.images[s];
    auto image = taken_.begin();
    for (size_t c = 0; c < members_.size(); ++c) {
      const int wanted = level.lists[c].wanted;
      std::sort(image, image + wanted,
                [&](Vertex a, Vertex b) { return at_.model.rank(a) < at_.model.rank(b); });
      for (auto s = members_[c].end() - wanted; s != members_[c].end(); ++s)
        row_[at_.steps[*s].vertex] = *image++;
    }
    at_.pulse(8 * row_.size());
    found_.add(level.bound, row_.data());
    if (found_.is_full()) threshold_ = std::min(threshold_, found_.dearest());
  }

  Budget& budget_;
  Placement<Cost> at_;
  std::vector<std::vector<int>> members_;  // The steps of each class.
  int independent_from_ = 0;  // Only the order of twins constrains two steps from this one on.
  Buffer<Candidate> candidates_;
  Buffer<int64_t> entries_;  // For each target vertex, the entry that last led to it.
  Buffer<int> columns_of_;   // For each target vertex, its place in `columns_` during `assign`.
  std::vector<Level> levels_;
  std::vector<int> relations_;
  std::vector<Vertex> row_, taken_, columns_;
  Incumbents<Cost> found_;
  Cost threshold_ = kForbidden;
  int depth_ = 0;
};

}  // namespace

std::unique_ptr<Bounding> make_twin_search(Budget& budget, const Model& model,
                                           const Layout& layout) {
  if (layout.is_long) return std::make_unique<TwinSearch<LongCost>>(budget, model, layout);
  return std::make_unique<TwinSearch<int64_t>>(budget, model, layout);
}

}  // namespace relbdd
