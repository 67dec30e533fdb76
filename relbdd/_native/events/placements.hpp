// Searches for images of a motif's vertices, without choosing events. A *placement* is such a
// choice of images, together with the list of events that each edge may then take.
#pragma once

#include "conditions/evaluator.hpp"
#include "events/motif.hpp"

namespace relbdd {

// The motif's edges stand in order of time. The search starts from the edge `anchor`, whose events
// it cuts into stretches of at most one window, and looks only at events near the present stretch.
struct PlacementPlan {
  Motif motif;
  size_t anchor;
  // The vertices to place, starting with those of the anchor. Every other vertex has just one edge,
  // whose list then holds the events to or from any vertex. Predicates read only placed vertices.
  std::vector<int> order;
};

class Placements {
 public:
  Placements(Budget& budget, const PlacementPlan& plan)
      : motif_(plan.motif),
        order_(plan.order),
        anchor_(plan.anchor),
        pulse_(budget),
        images_(motif_.size, kAnyVertex),
        whole_(motif_.edges.size()),
        is_collected_(budget, motif_.edges[0].lists.vertices()) {
    const size_t edges = motif_.edges.size();
    std::vector<bool> is_placed(motif_.size), is_ever_placed(motif_.size);
    for (const int u : order_) is_ever_placed[u] = true;
    const MotifEdge& anchor = motif_.edges[anchor_];
    places_tail_ = is_placed[anchor.tail] = is_ever_placed[anchor.tail];
    places_head_ = is_placed[anchor.head] = is_ever_placed[anchor.head];
    anchored_ = places_tail_ + (places_head_ && anchor.head != anchor.tail);
    for (size_t placed = anchored_; placed <= order_.size(); ++placed) {
      Level& level = levels_.emplace_back(budget, edges);
      const int u = placed > anchored_ ? order_[placed - 1] : -1;
      if (u >= 0) is_placed[u] = true;
      for (size_t j = 0; j < edges; ++j) {
        const int tail = motif_.edges[j].tail, head = motif_.edges[j].head;
        const bool is_unplaced = !is_ever_placed[tail] && !is_ever_placed[head];
        const bool is_known = is_placed[tail] || is_placed[head] || is_unplaced;
        if (u >= 0 ? tail != u && head != u : !is_known || j == anchor_) {
          level.unchanged.push_back(j);
          continue;
        }
        // The list of a pair is the most likely to be empty, so it is looked up first.
        const bool is_pair = is_placed[tail] && is_placed[head];
        level.changed.insert(is_pair ? level.changed.begin() : level.changed.end(), j);
      }
    }
    for (const Predicate& predicate : *motif_.predicates) {
      size_t placed = anchored_;
      for (const int u : predicate.scope) {
        const auto own = std::find(order_.begin(), order_.end(), u);
        placed = std::max<size_t>(placed, own - order_.begin() + 1);
      }
      levels_[placed - anchored_].checks.emplace_back(predicate);
    }
  }

  // The search falls into this many independent parts.
  static size_t parts(const PlacementPlan& plan) {
    return plan.order.empty() ? 1 : plan.motif.edges[0].lists.vertices();
  }

  Pulse& pulse() { return pulse_; }
  const Vertex* images() const { return images_.data(); }

  // Calls `visit(lists)` for each placement of this part. No list is empty.
  template <class Visit>
  void visit_part(Vertex v, Visit&& visit) {
    const MotifEdge& anchor = motif_.edges[anchor_];
    const EventLists& lists = anchor.lists;
    pulse_();
    if (anchor.tail == anchor.head) return start(v, v, lists.between(v, v), visit);
    if (!places_tail_ || !places_head_) {
      const Vertex tail = places_tail_ ? v : kAnyVertex, head = places_head_ ? v : kAnyVertex;
      return start(tail, head, lists.between(tail, head), visit);
    }
    const bool ends_differ = motif_.is_distinct[anchor.tail] && motif_.is_distinct[anchor.head];
    for (size_t pair = lists.pairs_of_tail[v]; pair < lists.pairs_of_tail[v + 1]; ++pair) {
      const Vertex head = lists.pair_heads[pair];
      if (head != v || !ends_differ) start(v, head, lists.of_pair(pair), visit);
    }
  }

 private:
  // Looking a list up and cutting it to a window costs about this many accesses to memory.
  static constexpr size_t kWorkPerList = 8;
  // A distance may take a search of the whole target, so few candidates are checked at a time.
  static constexpr size_t kChecksBetweenPolls = 256;

  struct Bounds {
    Instant low, high;
  };

  // What is known once the anchor and some more vertices are placed.
  struct Level {
    Level(Budget& budget, size_t edges) : bounds(edges), lists(edges), candidates(budget) {}

    std::vector<size_t> changed;             // The edges that get a new list at this level.
    std::vector<size_t> unchanged;           // All the others.
    std::vector<PredicateEvaluator> checks;  // The predicates whose last vertex is placed here.
    std::vector<Bounds> bounds;
    std::vector<EventList> lists;  // Empty for an edge that has no list yet.
    Buffer<Vertex> candidates;
  };

  template <class Visit>
  void start(Vertex tail, Vertex head, EventList events, Visit& visit) {
    if (events.empty()) return;
    const Window& window = motif_.window;
    images_[motif_.edges[anchor_].tail] = tail;
    images_[motif_.edges[anchor_].head] = head;
    Level& level = levels_[0];
    if (!level.checks.empty()) {
      Vertex image = images_[order_[0]];
      if (!keep_satisfying(level, order_[0], &image, 1)) return;
    }
    // The ends stay the same for all stretches, so the lists are looked up only once.
    pulse_(kWorkPerList * level.changed.size());
    for (const size_t j : level.changed) {
      if ((whole_[j] = list_of(j)).empty()) return;
    }
    while (!events.empty()) {
      pulse_(kWorkPerList * (level.changed.size() + 1));
      EventList stretch = events;
      stretch.drop_after(window.latest[*events.first]);
      events.first = stretch.last;
      const Instant low = *stretch.first, high = stretch.last[-1];
      for (size_t j = 0; j < level.bounds.size(); ++j) {
        level.bounds[j] = {j < anchor_ ? window.earliest[low] : low + (j > anchor_),
                           j > anchor_ ? window.latest[high] : high - (j < anchor_)};
      }
      level.bounds[0].high = std::min(level.bounds[0].high, motif_.last_start);
      level.lists[anchor_] = stretch;
      const auto has_events = [&](size_t j) {
        whole_[j].drop_before(level.bounds[j].low);
        level.lists[j] = whole_[j];
        level.lists[j].drop_after(level.bounds[j].high);
        return !level.lists[j].empty();
      };
      if (std::all_of(level.changed.begin(), level.changed.end(), has_events) && tighten(level))
        descend(1, visit);
    }
  }

  template <class Visit>
  void descend(size_t depth, Visit& visit) {
    const Level& above = levels_[depth - 1];
    if (depth == levels_.size()) return visit(above.lists.data());
    Level& level = levels_[depth];
    const size_t placed = anchored_ + depth - 1, source = shortest_changed(above, level);
    collect_candidates(placed, source, above, level);
    const auto has_events = [&](size_t j) {
      return !(level.lists[j] = cut(list_of(j), above.bounds[j])).empty();
    };
    // The edge that gave the candidates is seldom left without events, so it comes last.
    const auto passes = [&](size_t j) { return j == source || has_events(j); };
    for (const Vertex image : level.candidates) {
      pulse_(kWorkPerList * level.changed.size());
      images_[order_[placed]] = image;
      if (!std::all_of(level.changed.begin(), level.changed.end(), passes)) continue;
      if (!has_events(source)) continue;
      for (const size_t j : level.unchanged) level.lists[j] = above.lists[j];
      level.bounds = above.bounds;
      if (tighten(level)) descend(depth + 1, visit);
    }
    images_[order_[placed]] = kAnyVertex;
  }

  // Of the edges at the next vertex, the one with the fewest events so far.
  static size_t shortest_changed(const Level& above, const Level& level) {
    const auto length = [&](size_t j) {
      return above.lists[j].empty() ? SIZE_MAX : above.lists[j].size();
    };
    return *std::min_element(level.changed.begin(), level.changed.end(),
                             [&](size_t j, size_t other) { return length(j) < length(other); });
  }

  // The different images that the events of the edge `source` offer for the next vertex.
  void collect_candidates(size_t placed, size_t source, const Level& above, Level& level) {
    const int u = order_[placed];
    const MotifEdge& edge = motif_.edges[source];
    EventList events = above.lists[source];
    if (events.empty()) events = cut(edge.lists.all(), above.bounds[source]);
    const size_t rivals = motif_.is_distinct[u] ? placed : 0;
    for (size_t i = 0; i < rivals; ++i)
      is_collected_[images_[order_[i]]] |= motif_.is_distinct[order_[i]];
    level.candidates.resize(std::min(events.size(), is_collected_.size() + 1));
    size_t count = 0;
    const auto end = edge.tail == u ? &Arc::tail : &Arc::head;
    for (const Instant* entry = events.first; entry < events.last; ++entry) {
      const Vertex image = level.candidates[count] = edge.lists.arc(entry).*end;
      count += !std::exchange(is_collected_[image], true);
    }
    pulse_(events.size());
    for (size_t i = 0; i < count; ++i) is_collected_[level.candidates[i]] = false;
    for (size_t i = 0; i < rivals; ++i) is_collected_[images_[order_[i]]] = false;
    level.candidates.resize(keep_satisfying(level, u, level.candidates.data(), count));
  }

  // Moves the candidates for u that satisfy the level's predicates to the front, and counts them.
  size_t keep_satisfying(Level& level, int u, Vertex* candidates, size_t count) {
    for (PredicateEvaluator& check : level.checks) {
      size_t kept = 0;
      for (size_t start = 0; start < count; start += kChecksBetweenPolls) {
        const size_t size = std::min(kChecksBetweenPolls, count - start);
        const size_t passed = check.keep(images_.data(), u, candidates + start, size);
        for (size_t i = 0; i < passed; ++i) candidates[kept++] = candidates[start + i];
        pulse_(check.take_work());
      }
      count = kept;
    }
    return count;
  }

  // All the events that an edge may take, given the images so far.
  EventList list_of(size_t j) const {
    const MotifEdge& edge = motif_.edges[j];
    return edge.lists.between(images_[edge.tail], images_[edge.head]);
  }

  static EventList cut(EventList list, Bounds bounds) {
    list.drop_before(bounds.low);
    list.drop_after(bounds.high);
    return list;
  }

  // Drops the events that are too early for the edges before them, or too late for those after.
  // It fails if an edge is left with no event.
  bool tighten(Level& level) {
    Instant low = level.bounds.back().low;
    if (low > level.bounds.back().high) return false;
    low = motif_.window.earliest[low];
    for (size_t j = 0; j < level.lists.size(); ++j) {
      low = std::max(low, level.bounds[j].low);
      if (EventList& list = level.lists[j]; !list.empty()) {
        list.drop_before(low);
        if (list.empty()) return false;
        low = *list.first;
      }
      if (low > level.bounds[j].high) return false;
      level.bounds[j].low = low++;
    }
    Instant high = motif_.window.latest[level.bounds[0].high];
    for (size_t j = level.lists.size(); j-- > 0;) {
      high = std::min(high, level.bounds[j].high);
      if (high < level.bounds[j].low) return false;
      if (EventList& list = level.lists[j]; !list.empty()) {
        list.drop_after(high);
        high = list.last[-1];
      }
      level.bounds[j].high = high--;
    }
    return true;
  }

  const Motif& motif_;
  const std::vector<int>& order_;
  size_t anchor_;
  size_t anchored_;  // How many vertices of `order_` the anchor places.
  bool places_tail_, places_head_;
  Pulse pulse_;
  std::vector<Vertex> images_;
  std::vector<EventList> whole_;  // For the first level, the lists from the present stretch on.
  std::vector<Level> levels_;
  Buffer<bool> is_collected_;
};

}  // namespace relbdd
