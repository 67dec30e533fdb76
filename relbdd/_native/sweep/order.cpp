// Greedy passes from several starts and in several directions, of which the best is kept.
#include "sweep/order.hpp"

#include <cmath>
#include <tuple>

namespace relbdd::sweep {
namespace {

// The corners of a lattice, and two more for where its sides are ragged.
constexpr size_t kLandmarks = 6;
// A state costs the sweep about a hundred units of work, of which the order may take a tenth.
constexpr double kWorkPerState = 10;
constexpr size_t kMostStarts = 256;
// A first pass from a poor start is seldom more than this many times wider than the best.
constexpr int kFirstPassExcess = 2;
constexpr double kShareWhileTooWide = 0.1;  // Of the effort, which is then likely wasted.
constexpr int kMostWeighed = 200;  // A wider frontier is hopeless, and its weight would overflow.

// Which vertex comes next.
enum class Rule {
  kOldest,  // That which adds least to the frontier, and of those the longest waiting: a wave.
  kNewest,  // The same, but the latest: depth first, which suits trees.
  kGuided,  // The same, but the lowest by the guide.
  kLevel,   // The lowest by the guide, whatever it adds: a straight front.
};

class Orderer {
 public:
  Orderer(Budget& budget, const Model& model, Growth growth)
      : budget_(budget),
        pulse_(budget),
        growth_(growth),
        offsets_(budget, 1),
        heads_(budget),
        usable_(model.words()),
        marks_(budget, model.target_size()),
        guide_(budget, model.target_size()),
        part_(budget),
        waiting_(budget) {
    for (int u = 0; u < model.pattern_size(); ++u) {
      unite(usable_.data(), model.domain(u), model.words());
      pulse_(model.words());
    }
    std::vector<bool> matters(model.kinds, model.induced);
    for (size_t i = 0; i < model.accepts.size(); ++i) {
      if (model.accepts[i]) matters[i % model.kinds] = true;
    }
    // A pair is accepted from both of its ends or from neither, so the graph stays symmetric.
    for (Vertex v = 0; v < model.target_size(); ++v) {
      if (has(usable_.data(), v)) {
        model.target.for_each(v, [&](Vertex w, int kind) {
          if (matters[kind] && has(usable_.data(), w)) heads_.push_back(w);
        });
      }
      offsets_.push_back(heads_.size());
      pulse_(1 + model.target.degree(v));
    }
    graph_ = {offsets_, heads_, {}};
  }

  Order run(int widest, double effort) {
    Order whole{Buffer<Vertex>(budget_)};
    Buffer<int> distances(budget_, graph_.size(), -1);
    const int usable = size_of(usable_.data(), usable_.size());
    for (Vertex v = 0; v < graph_.size() && whole.width <= widest; ++v) {
      if (!has(usable_.data(), v) || distances[v] >= 0) continue;
      spread(v, distances, part_);
      const Order best = best_of_part(widest, effort * part_.size() / usable);
      whole.vertices.append(best.vertices.data(), best.vertices.size());
      whole.width = std::max(whole.width, best.width);
      whole.states += best.states;
    }
    return whole;
  }

 private:
  struct Mark {
    int behind;  // Its neighbours that have been passed.
    int fresh;   // Those that are neither passed nor in the frontier.
    bool is_passed, is_waiting;
  };

  // Breadth first, over the vertices whose distance is negative.
  void spread(Vertex start, Buffer<int>& distances, Buffer<Vertex>& reached) {
    reached.assign(1, start);
    distances[start] = 0;
    for (size_t i = 0; i < reached.size(); ++i) {
      const Vertex v = reached[i];
      for (const Vertex w : graph_[v]) {
        if (distances[w] >= 0) continue;
        distances[w] = distances[v] + 1;
        reached.push_back(w);
      }
      pulse_(1 + graph_.degree(v));
    }
  }

  Order best_of_part(int widest, double effort) {
    Order best{Buffer<Vertex>(budget_), widest + 1, INFINITY};
    const uint64_t start = pulse_.work();
    const auto attempt = [&](Vertex first, Rule rule) {
      pass(first, rule, kFirstPassExcess * widest, best);
    };
    const auto is_enough = [&] {
      const double most = best.width > widest ? kShareWhileTooWide * effort : effort;
      return pulse_.work() - start > std::min(kWorkPerState * best.states, most);
    };
    attempt(part_.back(), Rule::kOldest);
    attempt(part_.back(), Rule::kNewest);
    if (best.vertices.empty() || is_enough()) return best;

    // The difference of the distances from two corners is level along a side.
    std::vector<Vertex> landmarks;
    std::vector<Buffer<int>> distances;
    for (Vertex next = part_.back(); landmarks.size() < kLandmarks && !is_enough();) {
      Buffer<Vertex> reached(budget_);
      spread(next, distances.emplace_back(budget_, graph_.size(), -1), reached);
      pulse_(graph_.size());
      landmarks.push_back(next);
      attempt(next, Rule::kOldest);
      for (size_t other = 0, last = landmarks.size() - 1; other < last; ++other) {
        for (const auto& [from, to] : {std::pair(other, last), std::pair(last, other)}) {
          if (is_enough()) return best;
          for (const Vertex v : part_) {
            guide_[v] =
                int64_t{distances[from][v] - distances[to][v]} * graph_.size() + distances[from][v];
          }
          attempt(landmarks[from], Rule::kLevel);
          attempt(landmarks[from], Rule::kGuided);
        }
      }
      next = farthest(distances);
    }
    const size_t stride = 1 + part_.size() / kMostStarts;
    for (size_t i = 0; i < part_.size() && !is_enough(); i += stride) {
      attempt(part_[i], Rule::kOldest);
      attempt(part_[i], Rule::kNewest);
    }
    return best;
  }

  // A low degree counts as distance, since it marks a corner.
  Vertex farthest(const std::vector<Buffer<int>>& distances) const {
    const auto remoteness = [&](Vertex v) {
      int nearest = graph_.size();
      for (const Buffer<int>& own : distances) nearest = std::min(nearest, own[v]);
      return double(nearest) / graph_.degree(v);
    };
    return *std::max_element(part_.begin(), part_.end(),
                             [&](Vertex v, Vertex w) { return remoteness(v) < remoteness(w); });
  }

  // Replaces `best` if it does better.
  void pass(Vertex first, Rule rule, int widest, Order& best) {
    for (const Vertex v : part_) marks_[v] = {0, graph_.degree(v), false, false};
    pulse_(part_.size());
    Order order{Buffer<Vertex>(budget_)};
    waiting_.clear();
    wait(first);
    int with_one = 0, with_more = 0;
    while (!waiting_.empty()) {
      const Vertex v = take(rule);
      order.vertices.push_back(v);
      marks_[v].is_passed = true;
      if (marks_[v].behind == 0) reach(v);
      with_one -= marks_[v].behind == 1;
      with_more -= marks_[v].behind > 1;
      for (const Vertex w : graph_[v]) {
        if (marks_[w].is_passed) continue;
        const int behind = ++marks_[w].behind;
        with_one += (behind == 1) - (behind == 2);
        with_more += behind == 2;
        if (with_one + with_more > widest) return;
        if (behind == 1) reach(w);
      }
      order.width = std::max(order.width, with_one + with_more);
      order.states += std::pow(growth_.by_one, std::min(with_one, kMostWeighed)) *
                      std::pow(growth_.by_more, std::min(with_more, kMostWeighed));
      if (order.states >= best.states) return;
    }
    best = std::move(order);
  }

  // The neighbours of the frontier wait too, so that the leaves of a hub can come before it.
  void reach(Vertex v) {
    wait(v);
    for (const Vertex w : graph_[v]) {
      --marks_[w].fresh;
      wait(w);
    }
    pulse_(4 * graph_.degree(v));
  }

  void wait(Vertex v) {
    if (!std::exchange(marks_[v].is_waiting, true)) waiting_.push_back(v);
  }

  Vertex take(Rule rule) {
    const auto rank = [&](size_t i) -> std::tuple<int, bool, int64_t> {
      const Vertex v = waiting_[i];
      const bool is_beyond = marks_[v].behind == 0;
      const int added = marks_[v].fresh - !is_beyond;
      if (rule == Rule::kLevel) return {0, false, guide_[v]};
      if (rule == Rule::kGuided) return {added, is_beyond, guide_[v]};
      return {added, is_beyond, rule == Rule::kOldest ? int64_t(i) : -int64_t(i)};
    };
    size_t best = 0;
    auto lowest = rank(0);
    for (size_t i = 1; i < waiting_.size(); ++i) {
      if (const auto own = rank(i); own < lowest) best = i, lowest = own;
    }
    pulse_(64 + 4 * waiting_.size());
    const Vertex v = waiting_[best];
    std::copy(&waiting_[best] + 1, waiting_.end(), &waiting_[best]);
    waiting_.pop_back();
    return v;
  }

  Budget& budget_;
  Pulse pulse_;
  Growth growth_;
  Buffer<int64_t> offsets_;
  Buffer<Vertex> heads_;
  Adjacency graph_;  // What the pattern can use of the target.
  std::vector<Word> usable_;
  Buffer<Mark> marks_;
  Buffer<int64_t> guide_;
  Buffer<Vertex> part_, waiting_;
};

}  // namespace

Order narrow_order(Budget& budget, const Model& model, Growth growth, int widest, double effort) {
  return Orderer(budget, model, growth).run(widest, effort);
}

}  // namespace relbdd::sweep
