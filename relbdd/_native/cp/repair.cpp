// A local search. Every pattern vertex has an image of its own at all times, and a step mends one
// broken link by moving an end. A link that resists gains weight, until others give way to it.
#include "core/random.hpp"
#include "cp/witnesses.hpp"

namespace relbdd {
namespace {

class Repair {
 public:
  Repair(Budget& budget, const Model& model, uint64_t seed)
      : model_(model),
        pattern_(model.pattern),
        pulse_(budget),
        random_(seed),
        links_(budget, pattern_.heads.size()),
        broken_(budget),
        holders_(budget, model.target_size(), -1),
        images_(pattern_.size(), -1),
        places_(pattern_.size()) {
    for (int relation = 0; relation < model.relations(); ++relation)
      related_.push_back(model.matrix(budget, relation));
    for (int u = 0; u < pattern_.size(); ++u) {
      for (int64_t e = pattern_.offsets[u]; e < pattern_.offsets[u + 1]; ++e)
        links_[e] = {u, int32_t(pattern_.entry(pattern_.heads[e], u)), 1, -1};
    }
  }

  // Starts afresh. The weights are halved each time that they have grown by `memory` a link.
  Witness run(double memory, uint64_t most_work) {
    memory_ = memory * links_.size() / 2;
    for (Link& link : links_) link.weight = 1;
    for (Vertex& image : images_) {
      if (image >= 0) holders_[std::exchange(image, -1)] = -1;
    }
    const uint64_t start = pulse_.work();
    if (!place_greedily()) return {};
    for (int u = 0; u < pattern_.size(); ++u) review(u);
    while (!broken_.empty()) {
      if (pulse_.work() - start > most_work) return {};
      step();
    }
    return images_;
  }

 private:
  // For so many steps a vertex may not return to the image it left, which would undo the move.
  static constexpr uint64_t kTabuSteps = 3;

  // Each is there from both ends, like the pattern's entries.
  struct Link {
    int32_t tail, reverse, weight;
    int32_t place;  // In `broken_`, or -1.
  };
  // The image that a vertex left last, and the step from which it may return.
  struct Left {
    Vertex image = -1;
    uint64_t until = 0;
  };
  struct Move {
    int64_t gain = INT64_MIN;
    int vertex = -1, ties = 0;
    Vertex to = -1;
  };

  bool holds(int64_t e, Vertex tail, Vertex head) const {
    return has(related_[pattern_.tag(links_[e].reverse)][head], tail);
  }

  // The weight of the links of u that would hold if it went to v, and v's holder took its place.
  int64_t support(int u, Vertex v) {
    int64_t sum = 0;
    for (int64_t e = pattern_.offsets[u]; e < pattern_.offsets[u + 1]; ++e) {
      const Vertex head = images_[pattern_.heads[e]];
      if (head >= 0) sum += links_[e].weight * holds(e, v, head == v ? images_[u] : head);
    }
    pulse_(4 + 2 * pattern_.degree(u));
    return sum;
  }

  // Keeps the move with the most gain, and among equals a uniformly drawn one.
  void offer(Move& best, int64_t gain, int u, Vertex v) {
    if (gain > best.gain) best = {gain, u, 0, v};
    if (gain == best.gain && random_.place_among(++best.ties) == 0) best.vertex = u, best.to = v;
  }

  // The vertex with the most placed neighbours goes next. False if one finds its domain taken.
  bool place_greedily() {
    std::vector<int> placed_neighbours(pattern_.size());
    for (int placed = 0; placed < pattern_.size(); ++placed) {
      Move next, best;
      for (int u = 0; u < pattern_.size(); ++u) {
        if (images_[u] < 0)
          offer(next, int64_t{placed_neighbours[u]} * pattern_.size() + pattern_.degree(u), u, -1);
      }
      const int u = next.vertex;
      for_each(model_.domain(u), model_.words(), [&](Vertex v) {
        if (holders_[v] < 0) offer(best, support(u, v), u, v);
      });
      if (best.to < 0 && !make_room(u)) return false;
      if (best.to >= 0) holders_[images_[u] = best.to] = u;
      for (const int w : pattern_[u]) ++placed_neighbours[w];
      pulse_(pattern_.size());
    }
    return true;
  }

  // Gives u an image by moving others along an augmenting path.
  bool make_room(int u) {
    std::vector<int> queue{u}, wanted_by(model_.target_size(), -1);
    Vertex spare = -1;
    for (size_t i = 0; i < queue.size() && spare < 0; ++i) {
      for_each(model_.domain(queue[i]), model_.words(), [&](Vertex v) {
        if (wanted_by[v] >= 0) return;
        wanted_by[v] = queue[i];
        holders_[v] < 0 ? void(spare = v) : queue.push_back(holders_[v]);
      });
      pulse_(model_.target_size());
    }
    for (Vertex v = spare; v >= 0;) v = std::exchange(images_[holders_[v] = wanted_by[v]], v);
    return spare >= 0;
  }

  void step() {
    const int32_t chosen = broken_[random_.place_among(broken_.size())];
    Move best;
    ++steps_;
    for (const int32_t e : {chosen, links_[chosen].reverse}) {
      const int u = links_[e].tail;
      const Vertex from = images_[u];
      const int64_t present = support(u, from);
      model_.for_each_related(
          pattern_.tag(links_[e].reverse), images_[pattern_.heads[e]], [&](Vertex v) {
            const int other = holders_[v];
            if (!has(model_.domain(u), v) || (places_[u].image == v && steps_ < places_[u].until))
              return;
            if (other < 0) return offer(best, support(u, v) - present, u, v);
            if (has(model_.domain(other), from))
              offer(best, support(u, v) - present + support(other, from) - support(other, v), u, v);
          });
    }
    if (best.gain <= 0) add_weight(links_[chosen]);
    if (best.gain >= 0) move(best.vertex, best.to);
    pulse_(32);
  }

  void add_weight(Link& link) {
    links_[link.reverse].weight = ++link.weight;
    if (++added_ <= memory_) return;
    for (Link& each : links_) each.weight = (each.weight + 1) / 2;
    added_ = 0;
    pulse_(links_.size());
  }

  void move(int u, Vertex v) {
    const int other = std::exchange(holders_[v], u);
    const Vertex from = std::exchange(images_[u], v);
    holders_[from] = other;
    places_[u] = {from, steps_ + kTabuSteps};
    if (other >= 0) images_[other] = from;
    review(u);
    if (other >= 0) review(other);
  }

  // Brings `broken_` up to date with the links of u.
  void review(int u) {
    for (int64_t e = pattern_.offsets[u]; e < pattern_.offsets[u + 1]; ++e) {
      const int32_t first = std::min<int32_t>(e, links_[e].reverse);
      int32_t& place = links_[first].place;
      if (holds(e, images_[u], images_[pattern_.heads[e]]) == (place < 0)) continue;
      if (place < 0) {
        place = broken_.size();
        broken_.push_back(first);
      } else {
        links_[broken_[place] = broken_.back()].place = place;
        broken_.pop_back();
        place = -1;
      }
    }
    pulse_(4 * pattern_.degree(u));
  }

  const Model& model_;
  const Adjacency& pattern_;
  Pulse pulse_;
  Random random_;
  std::vector<BitMatrix> related_;
  Buffer<Link> links_;
  Buffer<int32_t> broken_;
  Buffer<int> holders_;
  std::vector<Vertex> images_;
  std::vector<Left> places_;
  uint64_t steps_ = 0, added_ = 0, memory_ = 0;
};

}  // namespace

Witness find_by_repair(Budget& budget, const Model& model, uint64_t seed, uint64_t most_work) {
  // Regular patterns need a short memory, and a tight packing of small parts a long one.
  constexpr double kMemories[] = {1, 0.06, 0.25, 0.03};
  Repair repair(budget, model, seed);
  for (const double memory : kMemories) {
    if (Witness found = repair.run(memory, most_work / std::size(kMemories))) return found;
  }
  return {};
}

}  // namespace relbdd
