// A tour is searched for by its edges, not by the places of its vertices. So what is forced
// anywhere in the graph is known at once: each vertex has two edges, no shorter cycle closes, and
// the edges that are left have no cut vertex.
#include "core/random.hpp"
#include "cp/witnesses.hpp"

namespace relbdd {
namespace {

class TourSearch {
 public:
  TourSearch(Budget& budget, const Adjacency& graph, uint64_t most_work)
      : graph_(graph),
        most_work_(most_work),
        pulse_(budget),
        random_(most_work),
        states_(budget, graph.heads.size(), kOpen),
        stops_(budget, graph.size()),
        trail_(budget) {
    for (Vertex v = 0; v < graph.size(); ++v) {
      stops_[v] = {graph.degree(v), 0, v, 1};
      pending_.push_back(v);
    }
  }

  Witness run() {
    bool is_alive = propagate() && is_biconnected();
    for (uint64_t patience = kFirstPatience, failures = 0; pulse_.work() <= most_work_;) {
      if (is_alive && is_closed_) return tour();
      if (is_alive) {
        decisions_.push_back(choose());
        is_alive = take(decisions_.back().tail, decisions_.back().entry) && propagate();
      } else if (decisions_.empty()) {
        return std::vector<Vertex>();
      } else if (++failures > patience) {
        failures = 0;
        patience += patience / 2;
        undo(decisions_.front().trail_size);
        decisions_.clear();
        is_alive = true;
      } else {
        const Decision last = decisions_.back();
        decisions_.pop_back();
        undo(last.trail_size);
        drop(last.tail, last.entry);
        is_alive = propagate() && (pulse_.work() < next_look_ || is_biconnected());
      }
    }
    return {};
  }

 private:
  // Failures before the first restart: an early mistake is seldom mended further down.
  static constexpr uint64_t kFirstPatience = 16;
  enum State : int { kOpen, kTaken, kDropped };

  // The taken edges form paths. The last two fields hold only at the end of one.
  struct Stop {
    int left, taken, far_end, length;
  };
  struct Decision {
    Vertex tail;
    int64_t entry;
    size_t trail_size;
  };
  struct Change {
    int* place;
    int before;
  };

  void set(int& place, int value) { trail_.push_back({&place, std::exchange(place, value)}); }

  void undo(size_t size) {
    for (; trail_.size() > size; trail_.pop_back()) *trail_.back().place = trail_.back().before;
    pending_.clear();
  }

  Vertex mark(Vertex tail, int64_t entry, State state) {
    const Vertex head = graph_.heads[entry];
    set(states_[entry], state);
    set(states_[graph_.entry(head, tail)], state);
    pending_.insert(pending_.end(), {tail, head});
    pulse_(24);
    return head;
  }

  void drop(Vertex tail, int64_t entry) {
    for (const Vertex v : {tail, mark(tail, entry, kDropped)})
      set(stops_[v].left, stops_[v].left - 1);
  }

  bool take(Vertex tail, int64_t entry) {
    const Vertex head = mark(tail, entry, kTaken);
    if (stops_[tail].taken == 2 || stops_[head].taken == 2) return false;
    const Vertex one = stops_[tail].far_end, other = stops_[head].far_end;
    for (const Vertex v : {tail, head}) set(stops_[v].taken, stops_[v].taken + 1);
    if (one == head) {
      set(is_closed_, true);
      return stops_[tail].length == graph_.size();
    }
    const int length = stops_[tail].length + stops_[head].length;
    for (const auto& [end, far] : {std::pair(one, other), std::pair(other, one)}) {
      set(stops_[end].far_end, far);
      set(stops_[end].length, length);
    }
    const int64_t chord = length < graph_.size() ? graph_.entry(one, other) : -1;
    if (chord >= 0 && states_[chord] == kOpen) drop(one, chord);
    return true;
  }

  bool propagate() {
    while (!pending_.empty()) {
      const Vertex v = pending_.back();
      pending_.pop_back();
      const Stop& stop = stops_[v];
      if (stop.left < 2) return false;
      if ((stop.left == 2) == (stop.taken == 2)) continue;
      for (int64_t e = graph_.offsets[v]; e < graph_.offsets[v + 1]; ++e) {
        if (states_[e] != kOpen) continue;
        if (stop.taken == 2) {
          drop(v, e);
        } else if (!take(v, e)) {
          return false;
        }
      }
      pulse_(graph_.degree(v));
    }
    return true;
  }

  // The vertex with the fewest edges left goes to its neighbour with the fewest.
  Decision choose() {
    const auto scarcity = [&](Vertex v, uint64_t salt) {
      return uint64_t(2 * stops_[v].left - stops_[v].taken) << 32 | scramble(v ^ salt) >> 32;
    };
    const uint64_t salt = random_.below(UINT64_MAX);
    Decision best{-1, -1, trail_.size()};
    uint64_t least = UINT64_MAX;
    for (Vertex v = 0; v < graph_.size(); ++v) {
      if (stops_[v].taken == 2 || scarcity(v, salt) >= least) continue;
      least = scarcity(best.tail = v, salt);
    }
    least = UINT64_MAX;
    for (int64_t e = graph_.offsets[best.tail]; e < graph_.offsets[best.tail + 1]; ++e) {
      if (states_[e] != kOpen || scarcity(graph_.heads[e], salt) >= least) continue;
      least = scarcity(graph_.heads[best.entry = e], salt);
    }
    pulse_(graph_.size());
    return best;
  }

  // Of the edges that are not dropped. It takes at most half of all the work.
  bool is_biconnected() {
    struct Visit {
      Vertex vertex;
      int64_t next;
      int low;
    };
    const size_t work = 4 * graph_.heads.size();
    pulse_(work);
    next_look_ = pulse_.work() + work;
    std::vector<int> times(graph_.size());
    std::vector<Visit> path{{0, graph_.offsets[0], 1}};
    for (int time = times[0] = 1;;) {
      Visit& top = path.back();
      if (top.next < graph_.offsets[top.vertex + 1]) {
        const Vertex w = graph_.heads[top.next];
        if (states_[top.next++] == kDropped) continue;
        if (times[w]) {
          top.low = std::min(top.low, times[w]);
        } else {
          times[w] = ++time;
          path.push_back({w, graph_.offsets[w], time});
        }
      } else if (path.size() <= 2) {
        return time == graph_.size();
      } else {
        const int low = top.low;
        path.pop_back();
        if (low >= times[path.back().vertex]) return false;
        path.back().low = std::min(path.back().low, low);
      }
    }
  }

  std::vector<Vertex> tour() const {
    std::vector<Vertex> tour{0};
    for (Vertex before = -1; Vertex(tour.size()) < graph_.size();) {
      int64_t e = graph_.offsets[tour.back()];
      while (states_[e] != kTaken || graph_.heads[e] == before) ++e;
      before = tour.back();
      tour.push_back(graph_.heads[e]);
    }
    return tour;
  }

  const Adjacency graph_;
  const uint64_t most_work_;
  Pulse pulse_;
  Random random_;
  Buffer<int> states_;
  Buffer<Stop> stops_;
  Buffer<Change> trail_;
  std::vector<Vertex> pending_;
  std::vector<Decision> decisions_;
  int is_closed_ = false;
  uint64_t next_look_ = 0;
};

}  // namespace

Witness find_tour(Budget& budget, const Adjacency& graph, uint64_t most_work) {
  return TourSearch(budget, graph, most_work).run();
}

}  // namespace relbdd
