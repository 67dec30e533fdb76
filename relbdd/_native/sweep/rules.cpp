// Lists the choices at each step, lays out the key, and joins the segments of the chain.
#include "sweep/rules.hpp"

#include <numeric>

namespace relbdd::sweep {
namespace {

// A vertex holds a slot from the first step that may touch it until its own.
class Slots {
 public:
  explicit Slots(Buffer<int>& of_vertices) : of_vertices_(of_vertices) {}

  int count() const { return count_; }

  void claim(Vertex v) {
    if (of_vertices_[v] >= 0) return;
    if (free_.empty()) free_.push_back(count_++);
    of_vertices_[v] = free_.back();
    free_.pop_back();
  }

  void pass(Vertex v) {
    if (of_vertices_[v] >= 0) free_.push_back(of_vertices_[v]);
  }

 private:
  Buffer<int>& of_vertices_;
  std::vector<int> free_;
  int count_ = 0;
};

}  // namespace

Rules::Rules(Budget& budget, Course course)
    : course_(std::move(course)),
      steps_of_(budget, course_.target.size(), -1),
      mate_at_(budget, course_.target.size(), -1),
      bit_at_(budget, course_.target.size(), -1),
      reached_(budget, course_.target.size(), steps()),
      marked_(budget, course_.target.size(), steps()),
      stocks_{0},
      joints_(budget),
      places_(budget),
      first_joints_(budget, 1),
      first_places_(budget),
      masks_(budget),
      weights_(budget),
      around_(budget, 2 * course_.target.size(), -1) {
  Pulse pulse(budget);
  for (int step = 0; step < steps(); ++step) steps_of_[course_.order[step]] = step;
  pattern_size_ = row_size_ = course_.chain.length;
  goal_ = course_.chain.length ? course_.chain.length : course_.kinds[0].wanted;
  tally_size_ = course_.chain.length ? 1 : course_.kinds[0].size;
  for (size_t kind = 0; kind < course_.kinds.size(); ++kind) {
    const Kind& own = course_.kinds[kind];
    pattern_size_ += own.wanted * own.size;
    row_size_ += own.wanted;
    const size_t stride = strides_.emplace_back(stocks_.size());
    for (size_t i = 0; !is_tallied(kind) && i < stride * own.wanted; ++i) {
      stocks_.push_back(stocks_[i] + own.size);
    }
  }
  list_joints(pulse);
  sort_places(budget, pulse);
  idle_ = weights_.size() + joints_.size();
  lay_out_key(pulse);
}

void Rules::list_joints(Pulse& pulse) {
  const Chain& chain = course_.chain;
  const Adjacency& target = course_.target;
  std::vector<Joint::Edge> edges;
  for (const Vertex v : course_.order) {
    if (chain.length && chain.roles[v]) {
      edges.clear();
      for (int64_t entry = target.offsets[v]; entry < target.offsets[v + 1]; ++entry) {
        const Vertex w = target.heads[entry];
        if (steps_of_[w] <= steps_of_[v] || !chain.roles[w]) continue;
        if (chain.arcs[entry]) edges.push_back({entry, w, true});
        const int64_t back = target.entry(w, v);
        if (chain.is_oriented && chain.arcs[back]) edges.push_back({back, w, false});
      }
      joints_.push_back({v, 0, {}});
      for (const Joint::Edge& edge : edges) joints_.push_back({v, 1, {edge}});
      for (size_t i = 0; i < edges.size(); ++i) {
        for (size_t j = 0; j < i; ++j) {
          const bool agree = !chain.is_oriented || edges[i].is_outgoing != edges[j].is_outgoing;
          if (agree && edges[i].other != edges[j].other) {
            joints_.push_back({v, 2, {edges[j], edges[i]}});
          }
        }
        pulse(1 + i);
      }
    }
    first_joints_.push_back(joints_.size());
  }
}

// A piece is placed at the first of its vertices.
void Rules::sort_places(Budget& budget, Pulse& pulse) {
  const size_t kinds = course_.kinds.size();
  Buffer<size_t> groups(budget);
  first_places_.assign(steps() * kinds + 2);
  for (size_t kind = 0; kind < kinds; ++kind) {
    const Kind& own = course_.kinds[kind];
    first_choices_.push_back(weights_.size());
    for (size_t i = 0; i < own.place_count(); ++i) {
      int step = steps();
      for (const Vertex v : own.place(i)) step = std::min(step, steps_of_[v]);
      groups.push_back(step * kinds + kind);
      ++first_places_[groups.back() + 2];
      weights_.push_back(own.weights.empty() ? 1 : own.weights[i]);
      pulse(own.size);
    }
  }
  std::partial_sum(first_places_.begin(), first_places_.end(), first_places_.begin());
  places_.resize(groups.size());
  for (uint32_t choice = 0; choice < groups.size(); ++choice) {
    const size_t kind = groups[choice] % kinds;
    const int64_t cost = cost_at(course_.kinds[kind].costs, choice - first_choices_[kind]);
    places_[first_places_[groups[choice] + 1]++] = {choice, cost};
  }
}

Span<Vertex> Rules::vertices_of(size_t group, const Place& place) const {
  const size_t kind = group % course_.kinds.size();
  return course_.kinds[kind].place(place.choice - first_choices_[kind]);
}

// The vertices ahead that nothing else may use once these are used.
template <class Visit>
void Rules::for_each_marked(Span<Vertex> place, int step, Visit&& visit) const {
  for (const Vertex v : place) {
    if (steps_of_[v] > step) visit(v);
    for (const Vertex w : course_.induced ? course_.target[v] : Span<Vertex>()) {
      if (steps_of_[w] > step) visit(w);
    }
  }
}

void Rules::lay_out_key(Pulse& pulse) {
  const size_t kinds = course_.kinds.size();
  Slots mates(mate_at_), bits(bit_at_);
  for (int step = 0; step < steps(); ++step) {
    const Vertex v = course_.order[step];
    const auto claim_bit = [&](Vertex w) {
      bits.claim(w);
      marked_[w] = std::min(marked_[w], step);
    };
    for (size_t i = first_joints_[step]; i < first_joints_[step + 1]; ++i) {
      const Vertex w = joints_[i].count ? joints_[i].edges[0].other : v;
      mates.claim(w);
      reached_[w] = std::min(reached_[w], step);
      if (w == v) for_each_marked({&v, 1}, step, claim_bit);
    }
    for (size_t group = step * kinds; group < (step + 1) * kinds; ++group) {
      for (size_t i = first_places_[group]; i < first_places_[group + 1]; ++i) {
        for_each_marked(vertices_of(group, places_[i]), step, claim_bit);
        pulse(16);
      }
    }
    mates.pass(v);
    bits.pass(v);
  }
  if (kToSlot + mates.count() > kIsHead) throw std::length_error("the frontier is too wide");

  ends_at_ = mates.count();
  stock_at_ = ends_at_ + (course_.chain.length > 0);
  const int first_bit = 8 * (stock_at_ + 2 * (stock_count() > 1));
  words_ = std::max<size_t>(1, words_for(first_bit + bits.count()));
  mate_mask_.resize(words_);
  bit_mask_.resize(words_);
  std::fill_n(bytes(mate_mask_.data()), ends_at_, 0xff);
  for (Vertex v = 0; v < course_.target.size(); ++v) {
    if (bit_at_[v] < 0) continue;
    bit_at_[v] += first_bit;
    take(bit_mask_.data(), v);
  }

  masks_.assign(2 * places_.size() * words_);
  for (size_t group = 0; group < steps() * kinds; ++group) {
    const int step = group / kinds;
    for (size_t i = first_places_[group]; i < first_places_[group + 1]; ++i) {
      Word* needed = &masks_[2 * i * words_];
      const Span<Vertex> place = vertices_of(group, places_[i]);
      for (const Vertex w : place) {
        if (steps_of_[w] > step) take(needed, w);
      }
      for_each_marked(place, step, [&](Vertex w) {
        take(needed + words_, w);
        if (reached_[w] < step) bytes(needed)[mate_at_[w]] = 0xff;
      });
      pulse(16);
    }
  }
}

bool Rules::extend(const Joint& joint, Word* key, Move& move) const {
  const Vertex v = joint.vertex;
  const int step = steps_of_[v];
  for (int i = 0; i < joint.count; ++i) {
    const Joint::Edge& edge = joint.edges[i];
    if (is_taken(key, edge.other, step)) return false;
    if (!join(edge.is_outgoing ? v : edge.other, edge.is_outgoing ? edge.other : v, key, move)) {
      return false;
    }
    move.cost += cost_at(course_.chain.entry_costs, edge.entry);
  }
  const bool is_inner = bytes(key)[mate_at_[v]] == kFull;
  if (is_inner ? !(course_.chain.roles[v] & kInner) : !end_at(v, bytes(key))) return false;
  if (!course_.induced) return true;

  for (const Vertex w : course_.target[v]) {
    const auto leads_to_w = [&](const Joint::Edge& edge) { return edge.other == w; };
    if (steps_of_[w] <= step || std::any_of(joint.edges, joint.edges + joint.count, leads_to_w)) {
      continue;
    }
    if (reached_[w] <= step && bytes(key)[mate_at_[w]] != kFree) return false;
    take(key, w);
  }
  return true;
}

// A vertex is tallied and paid for when the chain first reaches it.
bool Rules::join(Vertex tail, Vertex head, Word* words, Move& move) const {
  const Chain& chain = course_.chain;
  uint8_t* key = bytes(words);
  const int head_bit = chain.is_oriented ? kIsHead : 0;
  int far[2];  // The ends of the joined segment.
  for (const int side : {0, 1}) {
    const Vertex v = side ? head : tail;
    uint8_t& own = key[mate_at_[v]];
    if (own == kFree) {
      far[side] = kToSlot + mate_at_[v];
      ++move.gain;
      move.cost += cost_at(chain.node_costs, v);
    } else if (own == kFull || (own & kIsHead) != (side ? 0 : head_bit)) {
      return false;
    } else {
      far[side] = own & ~kIsHead;
      own = kFull;
    }
  }
  if (far[0] == kToSlot + mate_at_[head]) return chain.is_cycle && close(key);
  if (far[0] == kToAnEnd && far[1] == kToAnEnd) return close(key);
  if (far[0] != kToAnEnd) key[far[0] - kToSlot] = far[1];
  if (far[1] != kToAnEnd) key[far[1] - kToSlot] = far[0] | head_bit;
  return true;
}

bool Rules::end_at(Vertex v, uint8_t* key) const {
  const int own = std::exchange(key[mate_at_[v]], kFull), far = own & ~kIsHead;
  if (!(course_.chain.roles[v] & (own & kIsHead ? kLast : kFirst))) return false;
  if (++key[ends_at_] > 2) return false;
  if (far == kToAnEnd) return close(key);
  key[far - kToSlot] = kToAnEnd | (key[far - kToSlot] & kIsHead);
  return true;
}

// The chain is whole, so no other segment may be open.
bool Rules::close(uint8_t* key) const {
  key[ends_at_] = kClosed;
  return std::all_of(key, key + ends_at_, [](uint8_t own) { return own <= kFull; });
}

void Rules::write_row(Span<uint32_t> choices, int32_t* row) {
  const Chain& chain = course_.chain;
  int32_t* places = row + chain.length;
  const auto link = [&](Vertex v, Vertex w, bool is_next) {
    around_[2 * v + (chain.is_oriented ? !is_next : around_[2 * v] >= 0)] = w;
  };
  for (const uint32_t choice : choices) {
    if (choice < weights_.size()) {
      *places++ = choice;
      continue;
    }
    const Joint& joint = joints_[choice - weights_.size()];
    for (int i = 0; i < joint.count; ++i) {
      link(joint.vertex, joint.edges[i].other, joint.edges[i].is_outgoing);
      link(joint.edges[i].other, joint.vertex, !joint.edges[i].is_outgoing);
    }
  }
  std::sort(row + chain.length, places);

  Vertex v = -1;
  for (const uint32_t choice : choices) {
    if (choice < weights_.size()) continue;
    const Vertex own = joints_[choice - weights_.size()].vertex;
    if (v < 0 || around_[2 * own + 1] < 0) v = own;
  }
  for (int i = 0; i < chain.length; ++i) {
    row[i] = v;
    v = around_[2 * v + (i > 0 && around_[2 * v] == row[i - 1])];
  }
  for (int i = 0; i < chain.length; ++i) around_[2 * row[i]] = around_[2 * row[i] + 1] = -1;
}

}  // namespace relbdd::sweep
