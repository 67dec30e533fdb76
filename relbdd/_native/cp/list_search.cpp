// The search on neighbour lists, whose steps cost the same however large the target is.
//
// A vertex near a mapped one has a list of candidates, and the shortest list goes next. Each
// failure names the earlier choices that it rests on, and the search jumps back over the others.
#include <cmath>

#include "conditions/checks.hpp"
#include "cp/diagonals.hpp"
#include "cp/leaf_groups.hpp"
#include "cp/leaf_rows.hpp"
#include "cp/lists.hpp"
#include "cp/search.hpp"
#include "cp/waiting.hpp"

namespace relbdd {
namespace {

// Whether each vertex is on a cycle, or between two.
std::vector<char> two_core(const Adjacency& graph) {
  std::vector<int> degrees(graph.size()), leaves;
  std::vector<char> is_kept(graph.size(), true);
  for (int u = 0; u < graph.size(); ++u) {
    if ((degrees[u] = graph.degree(u)) < 2) leaves.push_back(u);
  }
  for (size_t i = 0; i < leaves.size(); ++i) {
    is_kept[leaves[i]] = false;
    for (const int w : graph[leaves[i]]) {
      if (--degrees[w] == 1) leaves.push_back(w);
    }
  }
  return is_kept;
}

// Whether more than their differences ties together vertices that have no link.
bool has_checks(const Model& model) {
  return model.induced || !model.ordering.heads.empty() || !model.absent.heads.empty();
}

// Whether two common neighbours in the pattern are two in the target.
bool may_cross_diagonals(const Model& model) { return model.injective; }

class ListSearch final : public Search {
 public:
  ListSearch(Budget& budget, const Model& model, std::vector<int> roots, Span<int32_t> twins,
             bool only_counts)
      : budget_(budget),
        model_(model),
        pulse_(budget),
        has_checks_(has_checks(model)),
        counts_by_formula_(only_counts && model.injective && !has_checks_),
        writes_products_(!only_counts && !has_checks(model) && !model.predicates),
        predicates_(model),
        roots_(std::move(roots)),
        is_core_(two_core(model.pattern)),
        depths_(model.pattern_size(), -1),
        images_(model.pattern_size()),
        queue_(model.pattern_size()),
        frames_(model.pattern_size() + 1),
        lists_(budget, model_, pulse_),
        stocks_(budget, model.target_size(), Stock{1, -1}),
        pattern_diagonals_(budget, model.pattern, {}),
        target_diagonals_(budget, model.target, twins),
        failures_(budget, model.pattern_size(), model.target_size()),
        waiting_(budget, model.target_size(), counts_by_formula_ ? room(twins) : 0),
        leaf_rows_(budget, model_) {
    for (size_t v = 0; v < twins.size(); ++v) stocks_[v].free = twins[v];
    for (size_t i = 0; i < predicates_.size(); ++i)
      without_image_.push_back(predicates_.scope(i).size());
  }

  uint64_t advance(uint64_t most, Buffer<Vertex>* rows, uint64_t patience) override {
    if (nodes == 0) descend();
    const uint64_t start = pulse_.work();
    uint64_t found = 0;
    while (depth_ > 0 && found < most && pulse_.work() - start <= (found ? patience : turn)) {
      if (leaf_rows_.is_open()) {
        found += go_on_with_product(most - found, rows);
      } else if (rows && depth_ == model_.pattern_size()) {
        found += write_rows(most - found, *rows);
      } else {
        step();
      }
    }
    finished = depth_ == 0;
    return found;
  }

 private:
  // What is left of a target vertex, which may stand for several twins.
  struct Stock {
    int32_t free, holder;  // The depth of the latest to take one, or -1.
  };
  // One vertex of the search. It tries its candidates in turn, or else `waits` for the formula.
  struct Frame {
    int vertex, queued_at, next, earlier_holder;
    bool waits, is_root;
    Lists::Mark mark, before_root;
    int queue_end;
    Blame blame;
    Natural weight = 1;  // The mappings that the choices above it stand for.
  };

  // How many vertices may wait: the product of their numbers of candidates must fit 127 bits.
  int room(Span<int32_t> twins) const {
    int64_t size = twins.empty() ? model_.target_size() : 0;
    for (const int32_t each : twins) size += each;
    return std::min(Waiting::kMost, 127 / (64 - __builtin_clzll(size | 1)));
  }

  auto free() const {
    return [this](Vertex v) { return stocks_[v].free; };
  }

  // The choices that have taken v.
  Blame holders(Vertex v) const {
    Blame blame = 0;
    for (int at = stocks_[v].holder; at >= 0; at = frames_[at].earlier_holder)
      blame |= failures_.on(at);
    return blame;
  }

  // Why the list has no more in it.
  Blame shortage(int u) const {
    Blame blame = lists_[u].blame;
    if (!model_.injective) return blame;
    for (const Vertex v : lists_.values(u)) blame |= holders(v);
    return blame;
  }

  // Goes on with the latest frame.
  void step() {
    Frame& frame = frames_[depth_ - 1];
    const Vertex v = frame.waits ? -1 : next_value(frame);
    if (v < 0) return back_up(close_frame());
    const Blame blame = assign(frame, v);
    if (!blame) return descend();
    ++fail_nodes;
    back_up(blame);
  }

  Vertex next_value(Frame& frame) {
    for (const Span<Vertex> list = lists_.values(frame.vertex); frame.next < int(list.size());) {
      const Vertex v = list[frame.next++];
      pulse_();
      if (stocks_[v].free == 0) {
        frame.blame |= holders(v);
      } else if (const std::optional<Blame> known = failures_.known(frame.vertex, v)) {
        frame.blame |= *known;
      } else if (const int clash = has_checks_ ? first_clash(frame.vertex, v) : -1; clash >= 0) {
        frame.blame |= failures_.on(clash);
      } else {
        return v;
      }
    }
    return -1;
  }

  // The depth of a vertex without a link to u whose image rules out v, or -1.
  int first_clash(int u, Vertex v) {
    int clash = -1;
    model_.for_each_aside(u, [&](int w, int relation) {
      if (w != u && depths_[w] >= 0 && !model_.related(relation, v, images_[w])) clash = depths_[w];
    });
    return clash < 0 && model_.induced ? first_extra_edge(u, v) : clash;
  }

  // The least depth of a vertex that has no link to u although its image is next to v, or -1. It
  // looks at the neighbours of v or at the earlier vertices, whichever takes less work.
  int first_extra_edge(int u, Vertex v) {
    constexpr int kWorkPerEarlierVertex = 4;  // It takes a binary search.
    const auto is_unlinked = [&](int at) {
      return model_.pattern.entry(u, frames_[at].vertex) < 0;
    };
    if (model_.target.degree(v) < kWorkPerEarlierVertex * (depth_ - 1)) {
      int least = depth_;
      for (const Vertex near : model_.target[v]) {
        for (int at = stocks_[near].holder; at >= 0; at = frames_[at].earlier_holder) {
          if (at < least && is_unlinked(at)) least = at;
          pulse_(kWorkPerEarlierVertex);
        }
      }
      pulse_(model_.target.degree(v));
      return least < depth_ ? least : -1;
    }
    for (int at = 0; at + 1 < depth_; ++at) {
      pulse_(kWorkPerEarlierVertex);
      if (!model_.related(kApart, v, images_[frames_[at].vertex]) && is_unlinked(at)) return at;
    }
    return -1;
  }

  // Whether each vertex without a frame has a list, and all its neighbours have images.
  bool only_leaves_are_left() const {
    return queue_end_ == model_.pattern_size() &&
           std::all_of(queue_.begin() + depth_, queue_.end(),
                       [&](int u) { return lists_[u].open == 0; });
  }

  // Whether the rows of the vertices that are left are now to be written as a product.
  bool opens_product() {
    const int left = model_.pattern_size() - depth_;
    if (!writes_products_ || left > LeafRows::kMost || !only_leaves_are_left()) return false;
    return leaf_rows_.open(
        {&queue_[depth_], size_t(left)}, [&](int u) { return lists_.values(u); }, pulse_);
  }

  // Counts the ways to complete the mapping, if only leaves are left, they are too many to wait,
  // and they fall into groups that have a formula. It then returns the choices to back up to.
  std::optional<Blame> count_by_groups() {
    if (!counts_by_formula_ || model_.predicates || waiting_.has_room()) return {};
    if (!only_leaves_are_left() || !grouping_may_pay()) return {};
    if (!leaf_groups_) leaf_groups_.emplace(budget_, model_.target_size(), waiting_.room());
    leaf_groups_->clear();
    for (int at = 0; at < queue_end_; ++at) {
      if (at >= depth_ || frames_[at].waits)
        leaf_groups_->add(queue_[at], lists_.values(queue_[at]));
    }
    pulse_(queue_end_);
    std::optional<Natural> ways = leaf_groups_->ways(free(), pulse_);
    if (!ways) return {};
    Blame blame = ways->is_zero() ? 0 : kEverything;
    if (!blame) leaf_groups_->for_each_short([&](int u) { blame |= shortage(u); });
    counted += * ways *= frames_[depth_].weight;
    return blame;
  }

  // Grouping reads every leaf's list and may fail, so it must cost much less than branching would.
  bool grouping_may_pay() const {
    constexpr double kCandidatesPerBranch = 2;  // A branch costs as much as reading about ten.
    double branches = 1, candidates = waiting_.candidates();
    for (int at = depth_; at < queue_end_; ++at) {
      branches *= lists_[queue_[at]].usable;
      candidates += lists_[queue_[at]].size;
    }
    return kCandidatesPerBranch * branches > candidates;
  }

  uint64_t go_on_with_product(uint64_t most, Buffer<Vertex>* rows) {
    const uint64_t found = leaf_rows_.write(most, rows, pulse_);
    if (!rows) counted += found;
    if (!leaf_rows_.is_open()) back_up(kEverything);
    return found;
  }

  // Each value that is left to the last vertex completes a solution.
  uint64_t write_rows(uint64_t most, Buffer<Vertex>& rows) {
    Frame& frame = frames_[depth_ - 1];
    for (uint64_t found = 0;; ++found) {
      if (found == most) return found;
      const Vertex v = next_value(frame);
      if (v < 0) {
        back_up(close_frame());
        return found;
      }
      frame.blame = kEverything;
      leaf_rows_.write_row(frame.vertex, v, rows);
    }
  }

  // Opens frames until one has to choose, or all vertices are seen to.
  void descend() {
    ++nodes;
    while (depth_ < model_.pattern_size()) {
      if (const auto ways = model_.predicates ? ways_by_comparison() : std::nullopt) {
        counted += Natural(*ways) *= frames_[depth_].weight;
        pulse_(4 * kHeadsPerLookUp + predicates_.take_work());
        return back_up(kEverything);
      }
      if (const std::optional<Blame> blame = count_by_groups()) return back_up(*blame);
      if (opens_product() || !open_frame().waits) return;
      frames_[depth_].weight = frames_[depth_ - 1].weight;
    }
    unsigned short_of = 0;
    const __uint128_t ways = waiting_.ways(short_of, pulse_);
    Blame blame = ways ? kEverything : 0;
    if (ways) counted += Natural::of(ways) *= frames_[depth_].weight;
    for (int at = 0, slot = 0; !ways && at < depth_; ++at) {
      if (frames_[at].waits && short_of >> slot++ & 1) blame |= shortage(frames_[at].vertex);
    }
    back_up(blame);
  }

  // If one plain comparison is all that ties the last one or two vertices to anything, their images
  // are counted in the order of the compared values, and not tested one by one.
  std::optional<Word> ways_by_comparison() {
    const int left = model_.pattern_size() - depth_, listed = queue_end_ - depth_;
    const auto waits = [](const Frame& frame) { return frame.waits; };
    if (!counts_by_formula_ || left > 2 || std::any_of(&frames_[0], &frames_[depth_], waits))
      return {};
    if (left == 1 && listed == 0) return ways_of_isolated_vertex(roots_[roots_reached_]);
    if (left == 2 && listed == 2) return ways_of_two(queue_[depth_], queue_[depth_ + 1]);
    return {};
  }

  std::optional<Word> ways_of_isolated_vertex(int u) {
    if (predicates_.on(u).size() != 1) return {};
    const int predicate = predicates_.on(u)[0];
    const std::optional<Span<Vertex>> run = predicates_.run_of_values(predicate, u);
    if (!run) return {};
    Word ways = run->size();
    for (int at = 0; at < depth_; ++at) {
      const Vertex taken = images_[frames_[at].vertex];
      ways -= has(model_.domain(u), taken) && predicates_.allows(predicate, u, taken);
    }
    return ways;
  }

  std::optional<Word> ways_of_two(int u, int w) {
    if (lists_[u].open > 0 || open_predicates(u) != 1) return {};
    const Span<int> on_u = predicates_.on(u);
    const int predicate =
        *std::find_if(on_u.begin(), on_u.end(), [&](int own) { return without_image_[own] > 1; });
    if (!predicates_.is_plain_comparison(predicate)) return {};
    for (const int side : {0, 1}) {
      const Span<Vertex> list = lists_.values(side ? w : u);
      untaken_[side].clear();
      std::copy_if(list.begin(), list.end(), std::back_inserter(untaken_[side]), free());
    }
    return predicates_.count_pairs(predicate, u, untaken_[0], untaken_[1]);
  }

  // How many predicates tie u to another vertex that has no image.
  int open_predicates(int u) const {
    int open = 0;
    for (const int predicate : predicates_.on(u)) open += without_image_[predicate] > 1;
    return open;
  }

  // The lowest goes next, and a negative one waits. Of those that branch, a forced vertex goes
  // first.
  // Then come the cycles, which fail early, and leaves come last.
  double urgency(int u) const {
    const List& list = lists_[u];
    constexpr double kTier = 1e10;  // More than the length of any list.
    if (list.usable <= 1) return 0;
    const int open = list.open + open_predicates(u);
    if (open == 0) return waiting_.has_room() ? -list.usable : kTier * 2 + list.usable;
    // On WordNet the square did better than other powers, and than counting what a choice closes.
    return (is_core_[u] ? 0 : kTier) + list.usable / (double(open) * open);
  }

  Frame& open_frame() {
    Frame& frame = frames_[depth_];
    if ((frame.is_root = depth_ == queue_end_)) {
      frame.before_root = lists_.mark();
      list_root(queue_[queue_end_++] = roots_[roots_reached_++]);
    }
    frame.queued_at = depth_;
    double least = INFINITY;
    for (int at = depth_; at < queue_end_; ++at) {
      if (const double own = urgency(queue_[at]); own < least) {
        least = own;
        frame.queued_at = at;
      }
    }
    std::swap(queue_[depth_], queue_[frame.queued_at]);
    const Span<Vertex> list = lists_.values(frame.vertex = queue_[depth_]);
    frame.waits = least < 0;
    frame.next = 0;
    frame.blame = lists_[frame.vertex].blame;
    frame.mark = lists_.mark();
    frame.queue_end = queue_end_;
    frame.waits ? waiting_.push(list, free()) : model_.target.prefetch(list);
    pulse_(8 + 2 * (queue_end_ - depth_) + (frame.waits ? 4 * list.size() : 0));
    ++depth_;
    return frame;
  }

  // Makes the list of the first vertex of a component. A predicate may spare it most of its domain.
  void list_root(int u) {
    for (const int predicate : predicates_.on(u)) {
      if (without_image_[predicate] > 1) continue;
      const std::optional<Span<Vertex>> near = predicates_.candidates(predicate, u);
      if (near && (!lists_[u].is_made() || near->size() < lists_.values(u).size()))
        lists_.fill(u, *near, choices_in_scope(predicate));
    }
    if (!lists_[u].is_made()) lists_.fill_from_domain(u);
    apply_predicates(u);
  }

  Blame close_frame() {
    const Frame& frame = frames_[--depth_];
    if (frame.waits) {
      waiting_.pop(lists_.values(frame.vertex), free());
      failures_.forget(depth_);
    }
    std::swap(queue_[depth_], queue_[frame.queued_at]);
    if (frame.is_root) {
      lists_.restore(frame.before_root);
      --roots_reached_;
      --queue_end_;
    }
    return frame.blame;
  }

  // Returns to the latest choice that is to blame.
  void back_up(Blame blame) {
    for (; depth_ > 0; close_frame()) {
      Frame& frame = frames_[depth_ - 1];
      if (frame.waits) continue;
      retract(frame);
      frame.blame |= blame;
      if (!(blame & failures_.on(depth_ - 1))) continue;
      if (blame != kEverything)
        failures_.record(frame.vertex, images_[frame.vertex], depth_ - 1, blame);
      return;
    }
  }

  // If a list comes out empty, returns why.
  Blame assign(Frame& frame, Vertex v) {
    const int u = frame.vertex, depth = depths_[u] = depth_ - 1;
    images_[u] = v;
    leaf_rows_.assign(u, v);
    frames_[depth_].weight = frame.weight;
    frame.earlier_holder = std::exchange(stocks_[v].holder, depth);
    if (model_.injective) {
      frames_[depth_].weight *= stocks_[v].free--;
      waiting_.change_free(v, -1);
    }
    pulse_(16 + 2 * model_.pattern.degree(u));
    if (const int w = model_.predicates ? narrow_by_predicates(u) : -1; w >= 0) return shortage(w);
    // Lists that there are already may come out empty, which spares making the new ones.
    for (const bool are_made : {true, false}) {
      if (const int w = narrow_neighbours(u, are_made); w >= 0) return shortage(w);
      if (const int w = narrow_diagonals(u, are_made); w >= 0) return shortage(w);
    }
    return 0;
  }

  // These three return a vertex that is left without candidates, or -1.
  int narrow_by_predicates(int u) {
    predicates_.set_image(u, images_[u]);
    for (const int predicate : predicates_.on(u)) --without_image_[predicate];
    for (const int predicate : predicates_.on(u)) {
      if (without_image_[predicate] != 1) continue;
      for (const int w : predicates_.scope(predicate)) {
        if (depths_[w] < 0 && lists_[w].is_made() && !apply_predicate(predicate, w)) return w;
      }
    }
    return -1;
  }

  int narrow_neighbours(int u, bool are_made) {
    const Adjacency &pattern = model_.pattern, &target = model_.target;
    const Vertex v = images_[u];
    for (int64_t e = pattern.offsets[u]; e < pattern.offsets[u + 1]; ++e) {
      const int w = pattern.heads[e], relation = pattern.tag(e);
      if (depths_[w] >= 0 || lists_[w].is_made() != are_made) continue;
      const bool is_plain = target.tags.empty() && model_.holds(relation, 0);
      const auto fits = [&](size_t i) {
        return is_plain || model_.holds(relation, target.tag(target.offsets[v] + i));
      };
      if (!narrow(w, true, target[v], fits)) return w;
    }
    return -1;
  }

  int narrow_diagonals(int u, bool are_made) {
    if (!may_cross_diagonals(model_)) return -1;
    const Diagonals::Row ours = pattern_diagonals_.at(u, pulse_);
    for (size_t k = 0; k < ours.ends.size(); ++k) {
      const int w = ours.ends[k], width = ours.widths[k];
      if (depths_[w] >= 0 || lists_[w].open == 0 || lists_[w].is_made() != are_made) continue;
      const Diagonals::Row theirs = target_diagonals_.at(images_[u], pulse_);
      if (!narrow(w, false, theirs.ends, [&](size_t i) { return theirs.widths[i] >= width; }))
        return w;
    }
    return -1;
  }

  template <class Fits>
  bool narrow(int w, bool by_neighbour, Span<Vertex> row, Fits&& fits) {
    const bool is_new = !lists_[w].is_made();
    if (is_new) queue_[queue_end_++] = w;
    return lists_.narrow(w, by_neighbour, failures_.on(depth_ - 1), row, fits, [&](Vertex v) {
      return stocks_[v].free > 0;
    }) && (!is_new || apply_predicates(w));
  }

  // Filters a new list by the predicates that wait for no other vertex. Returns whether any is
  // left.
  bool apply_predicates(int u) {
    for (const int predicate : predicates_.on(u)) {
      if (without_image_[predicate] == 1 && !apply_predicate(predicate, u)) return false;
    }
    return true;
  }

  bool apply_predicate(int predicate, int u) {
    const bool is_left = lists_.filter(
        u, choices_in_scope(predicate),
        [&](Vertex* values, int size) { return predicates_.keep(predicate, u, values, size); });
    pulse_(predicates_.take_work());
    return is_left;
  }

  Blame choices_in_scope(int predicate) const {
    Blame blame = 0;
    for (const int w : predicates_.scope(predicate)) {
      if (depths_[w] >= 0) blame |= failures_.on(depths_[w]);
    }
    return blame;
  }

  void retract(Frame& frame) {
    lists_.restore(frame.mark);
    queue_end_ = frame.queue_end;
    failures_.forget(std::exchange(depths_[frame.vertex], -1));
    for (const int predicate : predicates_.on(frame.vertex)) ++without_image_[predicate];
    const Vertex v = images_[frame.vertex];
    leaf_rows_.retract(v);
    stocks_[v].holder = frame.earlier_holder;
    if (!model_.injective) return;
    ++stocks_[v].free;
    waiting_.change_free(v, 1);
  }

  Budget& budget_;
  const Model model_;
  Pulse pulse_;
  const bool has_checks_, counts_by_formula_, writes_products_;
  PredicateChecks predicates_;
  std::vector<int> without_image_;  // For each predicate, how many vertices of its scope.
  std::vector<Vertex> untaken_[2];
  const std::vector<int> roots_;
  const std::vector<char> is_core_;
  std::vector<int> depths_;  // -1 without an image.
  std::vector<Vertex> images_;
  std::vector<int> queue_;  // The vertices of the frames, then the others that have a list.
  std::vector<Frame> frames_;
  Lists lists_;
  Buffer<Stock> stocks_;
  Diagonals pattern_diagonals_, target_diagonals_;
  Failures failures_;
  Waiting waiting_;
  LeafRows leaf_rows_;
  std::optional<LeafGroups> leaf_groups_;  // Made when it is first needed.
  int depth_ = 0, queue_end_ = 0, roots_reached_ = 0;
};

}  // namespace

std::unique_ptr<Search> list_search(Budget& budget, const Model& model, std::vector<int> roots,
                                    Span<int32_t> twins, bool only_counts) {
  return std::make_unique<ListSearch>(budget, model, std::move(roots), twins, only_counts);
}

}  // namespace relbdd
