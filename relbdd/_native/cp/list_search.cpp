// The search on neighbour lists, whose steps cost the same however large the target is.
//
// A vertex with a mapped neighbour has a list of candidates, and the shortest list goes next. Each
// failure names the earlier choices that it rests on, and the search jumps back over the others.
#include <cmath>

#include "core/candidates.hpp"
#include "cp/blame.hpp"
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

// Whether nothing but their differences ties together vertices that have no link.
bool may_count_by_formula(const Model& model) {
  return model.injective && !model.induced && model.ordering.heads.empty() &&
         model.absent.heads.empty();
}

class ListSearch final : public Search {
 public:
  ListSearch(Budget& budget, const Model& model, std::vector<int> roots, Span<int32_t> twins,
             bool only_counts)
      : model_(model),
        pulse_(budget),
        has_checks_(!may_count_by_formula(model)),
        roots_(std::move(roots)),
        is_core_(two_core(model.pattern)),
        vertices_(model.pattern_size()),
        images_(model.pattern_size()),
        queue_(model.pattern_size()),
        frames_(model.pattern_size() + 1),
        trail_(model.pattern.heads.size() + roots_.size()),
        values_(budget),
        stocks_(budget, model.target_size(), Stock{1, -1}),
        failures_(budget, model.pattern_size(), model.target_size()),
        waiting_(budget, model.target_size(), only_counts && !has_checks_ ? room(twins) : 0) {
    for (size_t v = 0; v < twins.size(); ++v) stocks_[v].free = twins[v];
    for (int u = 0; u < model.pattern_size(); ++u) vertices_[u].open = model.pattern.degree(u);
  }

  uint64_t advance(uint64_t most, Buffer<Vertex>* rows, uint64_t patience) override {
    if (nodes == 0) descend();
    const uint64_t start = pulse_.work();
    uint64_t found = 0;
    while (depth_ > 0 && found < most && pulse_.work() - start <= (found ? patience : turn)) {
      if (rows && depth_ == model_.pattern_size()) {
        found += write_rows(most - found, *rows);
      } else {
        step();
      }
    }
    finished = depth_ == 0;
    return found;
  }

 private:
  struct List {
    size_t first = 0;  // In `values_`.
    int size = -1;     // -1 until a neighbour has an image.
    int usable = 0;    // Those that were not taken when the list was made.
    Blame blame = 0;
  };
  struct PatternVertex {
    List list;
    int open;  // Its neighbours that have no image.
    int depth = -1;
  };
  // What is left of a target vertex, which may stand for several twins.
  struct Stock {
    int32_t free, holder;  // The depth of the latest to take one, or -1.
  };
  struct Frame {
    int vertex, queued_at, next, earlier_holder;
    bool waits, is_root;
    size_t trail_size, values_size;  // When it began.
    int queue_end;
    Blame blame;
    Natural weight = 1;  // The mappings that the choices above it stand for.
  };

  int room(Span<int32_t> twins) const {
    int64_t size = twins.empty() ? model_.target_size() : 0;
    for (const int32_t each : twins) size += each;
    return std::min(Waiting::kMost, 127 / (64 - __builtin_clzll(size | 1)));
  }

  Span<Vertex> values(const List& list) const {
    return {values_.data() + list.first, size_t(list.size)};
  }
  auto free() const {
    return [this](Vertex v) { return stocks_[v].free; };
  }

  Blame holders(Vertex v) const {
    Blame blame = 0;
    for (int at = stocks_[v].holder; at >= 0; at = frames_[at].earlier_holder)
      blame |= failures_.on(at);
    return blame;
  }

  // Why the list has no more in it.
  Blame shortage(const List& list) const {
    Blame blame = list.blame;
    for (const Vertex v : values(list)) blame |= holders(v);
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
    for (const Span<Vertex> list = values(vertices_[frame.vertex].list);
         frame.next < int(list.size());) {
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
      if (w != u && vertices_[w].depth >= 0 && !model_.related(relation, v, images_[w]))
        clash = vertices_[w].depth;
    });
    for (int at = 0; model_.induced && clash < 0 && at + 1 < depth_; ++at) {
      const int w = frames_[at].vertex;
      if (!model_.related(kApart, v, images_[w]) && model_.pattern.entry(u, w) < 0) clash = at;
      pulse_(4);
    }
    return clash;
  }

  uint64_t write_rows(uint64_t most, Buffer<Vertex>& rows) {
    Frame& frame = frames_[depth_ - 1];
    for (uint64_t found = 0;; ++found) {
      if (found == most) return found;
      if ((images_[frame.vertex] = next_value(frame)) < 0) {
        back_up(close_frame());
        return found;
      }
      frame.blame = kEverything;
      rows.append(images_.data(), images_.size());
    }
  }

  // Opens frames until one has to choose, or all vertices are seen to.
  void descend() {
    ++nodes;
    while (depth_ < model_.pattern_size()) {
      if (!open_frame().waits) return;
      frames_[depth_].weight = frames_[depth_ - 1].weight;
    }
    unsigned short_of = 0;
    const __uint128_t ways = waiting_.ways(short_of, pulse_);
    Blame blame = ways ? kEverything : 0;
    if (ways) counted += Natural::of(ways) *= frames_[depth_].weight;
    for (int at = 0, slot = 0; !ways && at < depth_; ++at) {
      if (frames_[at].waits && short_of >> slot++ & 1)
        blame |= shortage(vertices_[frames_[at].vertex].list);
    }
    back_up(blame);
  }

  // A forced vertex goes first. Then come the cycles, which fail early, and leaves come last.
  double urgency(int u) const {
    const PatternVertex& own = vertices_[u];
    constexpr double kTier = 1e10;
    if (own.list.usable <= 1) return 0;
    if (own.open == 0) return waiting_.has_room() ? -own.list.usable : kTier * 2 + own.list.usable;
    return (is_core_[u] ? 0 : kTier) + own.list.usable / double(own.open);
  }

  Frame& open_frame() {
    Frame& frame = frames_[depth_];
    if ((frame.is_root = depth_ == queue_end_)) reach_root(roots_[roots_reached_++]);
    frame.queued_at = depth_;
    double least = INFINITY;
    for (int at = depth_; at < queue_end_; ++at) {
      if (const double own = urgency(queue_[at]); own < least) {
        least = own;
        frame.queued_at = at;
      }
    }
    std::swap(queue_[depth_], queue_[frame.queued_at]);
    const List& list = vertices_[frame.vertex = queue_[depth_]].list;
    frame.waits = least < 0;
    frame.next = 0;
    frame.blame = list.blame;
    frame.trail_size = trail_size_;
    frame.values_size = values_.size();
    frame.queue_end = queue_end_;
    frame.waits ? waiting_.push(values(list), free()) : model_.target.prefetch(values(list));
    pulse_(8 + 2 * (queue_end_ - depth_) + (frame.waits ? 4 * list.size : 0));
    ++depth_;
    return frame;
  }

  void reach_root(int u) {
    List& list = vertices_[queue_[queue_end_++] = u].list;
    list.first = values_.size();
    for_each(model_.domain(u), model_.words(), [&](Vertex v) { values_.push_back(v); });
    list.usable = list.size = values_.size() - list.first;
    pulse_(model_.words() + list.size);
  }

  Blame close_frame() {
    const Frame& frame = frames_[--depth_];
    const List& list = vertices_[frame.vertex].list;
    if (frame.waits) waiting_.pop(values(list), free());
    std::swap(queue_[depth_], queue_[frame.queued_at]);
    if (frame.is_root) {
      values_.resize(list.first);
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
    const int u = frame.vertex, depth = vertices_[u].depth = depth_ - 1;
    images_[u] = v;
    frames_[depth_].weight = frame.weight;
    if (model_.injective) {
      frames_[depth_].weight *= stocks_[v].free--;
      frame.earlier_holder = std::exchange(stocks_[v].holder, depth);
      waiting_.change_free(v, -1);
    }
    pulse_(16 + 2 * model_.pattern.degree(u));
    // Lists that there are already may come out empty, which spares making the new ones.
    for (const bool are_new : {false, true}) {
      for (int64_t e = model_.pattern.offsets[u]; e < model_.pattern.offsets[u + 1]; ++e) {
        const int w = model_.pattern.heads[e];
        PatternVertex& other = vertices_[w];
        if (other.depth >= 0 || (other.list.size < 0) != are_new) continue;
        if (!narrow(w, model_.pattern.tag(e), v, depth)) return shortage(other.list);
      }
    }
    return 0;
  }

  // Keeps the candidates of w that the relation leads to from v. Returns whether one is usable.
  bool narrow(int w, int relation, Vertex v, int depth) {
    const Adjacency& target = model_.target;
    const Span<Vertex> row = target[v];
    List& list = vertices_[w].list;
    trail_[trail_size_++] = {w, list};
    --vertices_[w].open;
    const size_t first = values_.size();
    Vertex *const begin = values_.extend(row.size()), *end = begin;
    const bool is_plain = target.tags.empty() && model_.holds(relation, 0);
    const auto fits = [&](const Vertex* head) {
      return is_plain || model_.holds(relation, target.tag(head - target.heads.data()));
    };
    if (list.size < 0) {
      queue_[queue_end_++] = w;
      const Word* domain = model_.domain(w);
      for (const Vertex& head : row) {
        *end = head;
        end += has(domain, head) && fits(&head);
      }
      pulse_(row.size());
    } else {
      pulse_(for_each_common(row, values(list), [&](const Vertex* head) {
        if (fits(head)) *end++ = *head;
      }));
    }
    values_.resize(first + (end - begin));
    int usable = 0;
    for (const Vertex* at = begin; at < end; ++at) usable += stocks_[*at].free > 0;
    list = {first, int(end - begin), usable, list.blame | failures_.on(depth)};
    return usable > 0;
  }

  // Visits the places in `row` of what `list` has too. Returns the work.
  template <class Visit>
  static size_t for_each_common(Span<Vertex> row, Span<Vertex> list, Visit&& visit) {
    const Vertex *head = row.begin(), *own = list.begin();
    if (row.size() > kHeadsPerLookUp * list.size()) {
      for (; own < list.end() && (head = std::lower_bound(head, row.end(), *own)) < row.end();
           ++own)
        if (*head == *own) visit(head);
      return kHeadsPerLookUp * list.size();
    }
    if (list.size() > kHeadsPerLookUp * row.size()) {
      for (; head < row.end() && (own = std::lower_bound(own, list.end(), *head)) < list.end();
           ++head)
        if (*head == *own) visit(head);
      return kHeadsPerLookUp * row.size();
    }
    while (head < row.end() && own < list.end()) {
      const Vertex a = *head, b = *own;
      if (a == b) visit(head);
      head += a <= b;
      own += b <= a;
    }
    return 2 * (row.size() + list.size());
  }

  void retract(Frame& frame) {
    for (; trail_size_ > frame.trail_size; --trail_size_) {
      const auto& [w, list] = trail_[trail_size_ - 1];
      vertices_[w].list = list;
      ++vertices_[w].open;
    }
    values_.resize(frame.values_size);
    queue_end_ = frame.queue_end;
    failures_.forget(std::exchange(vertices_[frame.vertex].depth, -1));
    if (!model_.injective) return;
    Stock& stock = stocks_[images_[frame.vertex]];
    stock = {stock.free + 1, frame.earlier_holder};
    waiting_.change_free(images_[frame.vertex], 1);
  }

  const Model model_;
  Pulse pulse_;
  const bool has_checks_;
  const std::vector<int> roots_;
  const std::vector<char> is_core_;
  std::vector<PatternVertex> vertices_;
  std::vector<Vertex> images_;
  std::vector<int> queue_;  // The vertices of the frames, then the others that have a list.
  std::vector<Frame> frames_;
  std::vector<std::pair<int, List>> trail_;
  Buffer<Vertex> values_;
  Buffer<Stock> stocks_;
  Failures failures_;
  Waiting waiting_;
  int depth_ = 0, queue_end_ = 0, roots_reached_ = 0;
  size_t trail_size_ = 0;
};

}  // namespace

std::unique_ptr<Search> list_search(Budget& budget, const Model& model, std::vector<int> roots,
                                    Span<int32_t> twins, bool only_counts) {
  return std::make_unique<ListSearch>(budget, model, std::move(roots), twins, only_counts);
}

}  // namespace relbdd
