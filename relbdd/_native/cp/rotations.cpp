// A local search for a path or cycle of a given length, by rotation and extension (Pósa's method).
//
// It keeps one path, and always works at its last vertex, the head. The head moves on to a free
// neighbour if it has one. Otherwise it is joined to a neighbour on the path, and the part after
// that neighbour is reversed. This *rotation* keeps the path's vertices and gives it another head,
// so a path that has walled itself in gets out again without being taken back.
//
// For a cycle, a path of the full length drops its first vertex, the tail, whenever it gains one.
// Its head is steered towards its tail until the two are neighbours.
#include "core/random.hpp"
#include "cp/witnesses.hpp"

namespace relbdd {
namespace {

class RotationSearch {
 public:
  RotationSearch(Budget& budget, const Adjacency& graph, int length, bool is_cycle, uint64_t seed)
      : graph_(graph),
        length_(length),
        is_cycle_(is_cycle),
        pulse_(budget),
        random_(seed),
        path_(budget, 2 * size_t(length) + 1),
        places_(budget, graph.size(), kFree),
        distances_(budget, graph.size(), kFar),
        reached_(budget) {}

  Witness run(uint64_t most_work) {
    for (uint64_t patience = kFirstPatience; pulse_.work() <= most_work; patience += patience / 4) {
      while (size()) retract();
      extend(random_.place_among(graph_.size()));
      int record = 0;
      for (uint64_t idle = 0; idle <= patience * record && pulse_.work() <= most_work; ++idle) {
        if (size() > record) record = size(), idle = 0;
        if (size() == length_ && (!is_cycle_ || graph_.entry(head(), tail()) >= 0))
          return std::vector<Vertex>(&path_[first_], &path_[end_]);
        step(record == length_);
      }
    }
    return {};
  }

 private:
  static constexpr int kFree = -1, kFar = 1 << 28;
  // The search starts afresh after this many steps without a longer path, for each of its vertices.
  static constexpr uint64_t kFirstPatience = 16;
  // Each of these is done once in so many steps, since a fixed rule can go round in circles.
  static constexpr size_t kStepsPerRandomMove = 8, kStepsPerRetraction = 64, kStepsPerTurn = 256;
  // A step costs about this much besides its loops, mostly for random numbers and wrong branches.
  static constexpr size_t kWorkPerStep = 40, kWorkPerNeighbour = 8;

  int size() const { return end_ - first_; }
  Vertex head() const { return path_[end_ - 1]; }
  Vertex tail() const { return path_[first_]; }
  bool once_in(size_t steps) { return random_.place_among(steps) == 0; }

  void step(bool is_closing) {
    pulse_(kWorkPerStep);
    if (once_in(kStepsPerTurn)) reverse_from(first_), parted_ = -1;  // The ends change roles.
    if (is_closing && pulse_.work() >= next_measuring_) measure_distances();
    const bool steers = is_closing && size() == length_;
    const Vertex next = size() > 1 && once_in(kStepsPerRetraction) ? -1 : choose(steers);
    if (next < 0) {
      size() > 1 ? retract() : void(parted_ = -1);
    } else if (places_[next] == kFree) {
      extend(next);
    } else {
      reverse_from(places_[parted_ = next] + 1);
    }
  }

  // The neighbour to join the head to, or -1 if that would only undo the last step.
  Vertex choose(bool steers) {
    const bool is_random = once_in(steers ? kStepsPerRandomMove / 2 : kStepsPerRandomMove);
    const uint64_t salt = random_.below(UINT64_MAX);
    Vertex best = -1;
    uint64_t least = UINT64_MAX;
    for (const Vertex v : graph_[head()]) {
      const int place = places_[v];
      if (v == parted_ || (place != kFree && place >= end_ - 2)) continue;
      if (graph_.degree(v) == 1 && place == kFree && (is_cycle_ || size() + 1 < length_)) continue;
      uint64_t rank = 0;
      if (steers && !is_random) {
        rank = distances_[place == kFree ? v : path_[place + 1]];
      } else if (!is_random) {
        // A free vertex with few free neighbours goes first, so that the path leaves few holes.
        // Next comes a rotation after which the head can move on.
        rank = place == kFree ? free_neighbours(v) : kFar + !free_neighbours(path_[place + 1]);
      }
      rank = rank << 32 | scramble(v ^ salt) >> 32;
      if (rank < least) least = rank, best = v;
    }
    pulse_(kWorkPerNeighbour * graph_.degree(head()));
    return best;
  }

  int free_neighbours(Vertex v) {
    int count = 0;
    for (const Vertex w : graph_[v]) count += places_[w] == kFree;
    pulse_(graph_.degree(v));
    return count;
  }

  void extend(Vertex v) {
    if (size() == length_) places_[path_[first_++]] = kFree;
    if (size_t(end_) + 1 == path_.size()) {
      for (int i = first_; i < end_; ++i) places_[path_[i - first_] = path_[i]] = i - first_;
      end_ -= std::exchange(first_, 0);
    }
    path_[places_[v] = end_++] = v;
    parted_ = -1;
  }

  void retract() { places_[parted_ = path_[--end_]] = kFree; }

  void reverse_from(int start) {
    std::reverse(&path_[start], &path_[end_]);
    for (int i = start; i < end_; ++i) places_[path_[i]] = i;
    pulse_(end_ - start);
  }

  // From the tail, as far out as the head. The tail moves, so this is repeated, but it takes at
  // most half of all the work.
  void measure_distances() {
    const uint64_t start = pulse_.work();
    for (const Vertex v : reached_) distances_[v] = kFar;
    reached_.assign(1, tail());
    distances_[tail()] = 0;
    for (size_t i = 0; i < reached_.size() && distances_[reached_[i]] <= distances_[head()]; ++i) {
      const Vertex v = reached_[i];
      for (const Vertex w : graph_[v]) {
        if (distances_[w] != kFar) continue;
        distances_[w] = distances_[v] + 1;
        reached_.push_back(w);
      }
      pulse_(4 * graph_.degree(v));
    }
    next_measuring_ = 2 * pulse_.work() - start;
  }

  const Adjacency graph_;
  const int length_;
  const bool is_cycle_;
  Pulse pulse_;
  Random random_;
  Buffer<Vertex> path_;  // The path is the part from `first_` to just before `end_`.
  Buffer<int> places_;   // Of each vertex in `path_`.
  Buffer<int> distances_;
  Buffer<Vertex> reached_;  // The vertices that have a distance.
  int first_ = 0, end_ = 0;
  Vertex parted_ = -1;  // The neighbour whose edge to the head the last step took away.
  uint64_t next_measuring_ = 0;
};

}  // namespace

Witness find_by_rotations(Budget& budget, const Adjacency& graph, int length, bool is_cycle,
                          uint64_t most_work) {
  return RotationSearch(budget, graph, length, is_cycle, most_work).run(most_work);
}

}  // namespace relbdd
