// The search on bit sets. Its stack is explicit, so that it can pause and has no depth limit.
#include "cp/search.hpp"

#include "cp/nogoods.hpp"
#include "cp/strategy.hpp"

namespace relbdd {
namespace {

class BitSearch final : public Search {
 public:
  BitSearch(Budget& budget, const Model& model, const std::vector<Filter>& filters, bool tuned)
      : model_(model), tuned_(tuned), domains_(budget, model_), options_(budget) {
    const bool picks_filters = tuned && filters.empty();
    strategy_ =
        tuned ? tuned_strategy(budget, model_, picks_filters) : std::make_unique<Strategy>();
    // Forward checking is what makes a leaf a solution, so it is there under every filter.
    propagation_.add(forward_edges(budget, model_));
    if (model.injective) propagation_.add(forward_differences());
    if (model.predicates) propagation_.add(forward_predicates(model_));
    auto nogoods = std::make_unique<Nogoods>(budget);
    nogoods_ = nogoods.get();
    propagation_.add(std::move(nogoods));
    if (picks_filters && model.injective) propagation_.add(hall_sets(model_));
    for (const Filter& filter : filters) {
      propagation_.add(make_filter(budget, model_, domains_, filter, true));
    }
  }

  uint64_t advance(uint64_t most, Buffer<Vertex>* rows, uint64_t patience) override {
    const uint64_t before = solutions_, start = domains_.pulse.work();
    rows_ = rows;
    if (nodes == 0) enter_root(!domains_.any_empty());
    while (!frames_.empty() && solutions_ - before < most) {
      if (domains_.pulse.work() - start > (solutions_ > before ? patience : turn)) break;
      if (solutions_ == 0 && strategy_->wants_restart(domains_)) {
        restart();
      } else {
        step();
      }
    }
    finished = frames_.empty();
    if (!rows) counted += solutions_ - before;
    return solutions_ - before;
  }

 private:
  struct Option {
    float priority;
    Vertex value;

    bool operator<(const Option& other) const {
      return priority != other.priority ? priority < other.priority : value > other.value;
    }
  };

  // One branching. Its options are a heap from `first` to `untried`, then those already tried.
  struct Frame {
    int vertex;
    size_t first, untried, end;
    bool is_last;  // Every option is a solution.
    bool is_inside = false;
    uint64_t solutions_before = 0;
  };

  void enter_root(bool consistent) {
    ++nodes;
    consistent&& propagation_.run(domains_) ? branch() : void(++fail_nodes);
  }

  void branch() {
    const int u = strategy_->choose_vertex(domains_);
    domains_.pulse(domains_.count());
    if (u < 0) return record_solution(-1, -1);
    int open = 0;
    for (int w = 0; w < domains_.count(); ++w) open += domains_.size(w) > 1;
    const size_t first = options_.size();
    for_each(domains_[u], domains_.words(),
             [&](Vertex v) { options_.push_back({strategy_->priority(v), v}); });
    std::make_heap(&options_[first], options_.end());
    domains_.pulse(4 * domains_.size(u));
    frames_.push_back({u, first, options_.size(), options_.size(), tuned_ && open == 1});
  }

  void step() {
    Frame& frame = frames_.back();
    if (frame.is_inside) leave_option(frame);
    if (frame.is_last && !rows_)
      solutions_ += std::exchange(frame.untried, frame.first) - frame.first;
    if (frame.untried == frame.first) {
      options_.resize(frame.first);
      return frames_.pop_back();
    }
    std::pop_heap(&options_[frame.first], options_.data() + frame.untried);
    const int u = frame.vertex;
    const Vertex v = options_[--frame.untried].value;
    if (!has(domains_[u], v)) return;
    ++nodes;
    domains_.pulse(16);
    if (frame.is_last) return record_solution(u, v);
    frame.is_inside = true;
    frame.solutions_before = solutions_;
    domains_.push_level();
    domains_.assign(u, v);
    if (propagation_.run(domains_)) return branch();
    ++fail_nodes;
    strategy_->failed(domains_, u);
  }

  void leave_option(Frame& frame) {
    domains_.pop_level();
    frame.is_inside = false;
    if (solutions_ > frame.solutions_before) return;
    if (!rule_out_twins({frame.vertex, options_[frame.untried].value})) frame.untried = frame.first;
  }

  // What has no solution has none after two twins change places, if no decision involves them.
  bool rule_out_twins(Assignment failed) {
    const Span<Vertex> ours = strategy_->pattern_twins(), theirs = strategy_->target_twins();
    if (ours.empty()) return true;
    if (ours[failed.vertex] == failed.vertex && theirs[failed.value] == failed.value) return true;
    if (domains_.size(failed.vertex) == 1) return false;
    mirrors_.clear();
    int u = failed.vertex;
    do {
      Vertex v = failed.value;
      do {
        if (domains_.size(u) > 1 && has(domains_[u], v)) mirrors_.push_back({u, v});
      } while ((v = theirs[v]) != failed.value);
    } while ((u = ours[u]) != failed.vertex);
    domains_.pulse(mirrors_.size());
    for (const Assignment mirror : mirrors_) {
      if (!domains_.remove(mirror.vertex, mirror.value)) return false;
    }
    return propagation_.run(domains_);
  }

  // All domains have one value, except perhaps that of u, which takes v.
  void record_solution(int u, Vertex v) {
    if (solutions_++ == 0) strategy_->found_solution(domains_, propagation_);
    if (!rows_) return;
    Vertex* row = rows_->extend(domains_.count());
    for (int w = 0; w < domains_.count(); ++w) row[w] = model_.rank(w == u ? v : domains_.value(w));
  }

  // Goes back to the root, and keeps what the abandoned branch has refuted as nogoods.
  void restart() {
    ++restarts;
    for (const Frame& frame : frames_) {
      if (frame.is_inside) domains_.pop_level();
    }
    bool consistent = true;
    nogoods_->start_branch();
    for (const Frame& frame : frames_) {
      for (size_t i = frame.untried + frame.is_inside; consistent && i < frame.end; ++i) {
        consistent = nogoods_->rule_out(domains_, {frame.vertex, options_[i].value});
      }
      if (frame.is_inside) nogoods_->add_decision({frame.vertex, options_[frame.untried].value});
    }
    frames_.clear();
    options_.clear();
    strategy_->restart(domains_, propagation_);
    enter_root(consistent);
    strategy_->start_run(domains_);
  }

  const Model model_;
  bool tuned_;
  Domains domains_;
  Propagation propagation_;
  Nogoods* nogoods_;
  std::unique_ptr<Strategy> strategy_;
  std::vector<Frame> frames_;
  Buffer<Option> options_;
  std::vector<Assignment> mirrors_;
  Buffer<Vertex>* rows_ = nullptr;
  uint64_t solutions_ = 0;
};

}  // namespace

std::unique_ptr<Search> plain_search(Budget& budget, const Model& model,
                                     const std::vector<Filter>& filters) {
  return std::make_unique<BitSearch>(budget, model, filters, false);
}

std::unique_ptr<Search> tuned_search(Budget& budget, const Model& model,
                                     const std::vector<Filter>& filters) {
  return std::make_unique<BitSearch>(budget, model, filters, true);
}

}  // namespace relbdd
