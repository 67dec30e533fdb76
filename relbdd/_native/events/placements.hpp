// Searches for images of a motif's vertices, without choosing events. A *placement* is such a
// choice of images, together with the list of events that each edge may then take.
#pragma once

#include "events/motif.hpp"

namespace relbdd {

// The motif's edges stand in order of time. The search starts from the edge `anchor`, whose events
// it cuts into stretches of at most one window, and looks only at events near the present stretch.
struct PlacementPlan {
  Motif motif;
  size_t anchor;
  // The vertices to place, starting with those of the anchor. Every other vertex has just one edge,
  // whose list then holds the events to or from any vertex.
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
        if (u >= 0 ? tail != u && head != u : !is_known || j == anchor_) continue;
        // The list of a pair is the most likely to be empty, so it is looked up first.
        const bool is_pair = is_placed[tail] && is_placed[head];
        level.changed.insert(is_pair ? level.changed.begin() : level.changed.end(), j);
      }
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
    const ArcLists& lists = anchor.lists;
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

  struct Bounds {
    Instant low, high;
  };

  // What is known once the anchor and some more vertices are placed.
  struct Level {
    Level(Budget& budget, size_t edges) : bounds(edges), lists(edges), candidates(budget) {}

    std::vector<size_t> changed;  // The edges that get a new list at this level.
    std::vector<Bounds> bounds;
    std::vector<ArcList> lists;  // Empty for an edge that has no list yet.
    Buffer<Vertex> candidates;
  };

  template <class Visit>
  void start(Vertex tail, Vertex head, ArcList events, Visit& visit) {
    const Window& window = motif_.window;
    images_[motif_.edges[anchor_].tail] = tail;
    images_[motif_.edges[anchor_].head] = head;
    Level& level = levels_[0];
    while (!events.empty()) {
      ArcList stretch = events;
      stretch.drop_after(window.latest[*events.first]);
      events.first = stretch.last;
      const Instant low = *stretch.first, high = stretch.last[-1];
      for (size_t j = 0; j < level.bounds.size(); ++j) {
        level.bounds[j] = {j < anchor_ ? window.earliest[low] : low + (j > anchor_),
                           j > anchor_ ? window.latest[high] : high - (j < anchor_)};
      }
      level.lists[anchor_] = stretch;
      if (look_up(level) && tighten(level)) descend(1, visit);
    }
  }

  template <class Visit>
  void descend(size_t depth, Visit& visit) {
    const Level& above = levels_[depth - 1];
    if (depth == levels_.size()) return visit(above.lists.data());
    Level& level = levels_[depth];
    const size_t placed = anchored_ + depth - 1;
    collect_candidates(placed, above, level);
    for (const Vertex image : level.candidates) {
      images_[order_[placed]] = image;
      std::copy(above.bounds.begin(), above.bounds.end(), level.bounds.begin());
      std::copy(above.lists.begin(), above.lists.end(), level.lists.begin());
      if (look_up(level) && tighten(level)) descend(depth + 1, visit);
    }
    images_[order_[placed]] = kAnyVertex;
  }

  // The different images that the next vertex has in the shortest list of one of its edges.
  void collect_candidates(size_t placed, const Level& above, Level& level) {
    const int u = order_[placed];
    size_t shortest = level.changed[0];
    ArcList events;
    for (const size_t j : level.changed) {
      const ArcList& list = above.lists[j];
      if (list.empty() || (!events.empty() && events.size() <= list.size())) continue;
      shortest = j;
      events = list;
    }
    const MotifEdge& edge = motif_.edges[shortest];
    if (events.empty()) events = cut(edge.lists.all(), above.bounds[shortest]);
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
    level.candidates.resize(count);
    for (const Vertex image : level.candidates) is_collected_[image] = false;
    for (size_t i = 0; i < rivals; ++i) is_collected_[images_[order_[i]]] = false;
  }

  static ArcList cut(ArcList list, Bounds bounds) {
    list.drop_before(bounds.low);
    list.drop_after(bounds.high);
    return list;
  }

  // Gives the changed edges their lists. Like `tighten`, it fails if an edge is left no event.
  bool look_up(Level& level) {
    pulse_(kWorkPerList * (level.changed.size() + 1));
    for (const size_t j : level.changed) {
      const MotifEdge& edge = motif_.edges[j];
      const ArcList list = edge.lists.between(images_[edge.tail], images_[edge.head]);
      if ((level.lists[j] = cut(list, level.bounds[j])).empty()) return false;
    }
    return true;
  }

  // Drops the events that are too early for the edges before them, or too late for those after.
  bool tighten(Level& level) {
    Instant low = level.bounds.back().low;
    if (low > level.bounds.back().high) return false;
    low = motif_.window.earliest[low];
    for (size_t j = 0; j < level.lists.size(); ++j) {
      low = std::max(low, level.bounds[j].low);
      if (ArcList& list = level.lists[j]; !list.empty()) {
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
      if (ArcList& list = level.lists[j]; !list.empty()) {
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
  std::vector<Level> levels_;
  Buffer<bool> is_collected_;
};

}  // namespace relbdd
