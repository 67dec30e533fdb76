// What a state is, and what follows each choice at a vertex. The first state is all zeros.
//
// A state speaks only of the vertices ahead. Its key has a byte for each that the chain may have
// reached, as in Knuth's Simpath; a bit for each that a piece may have taken; and how many pieces
// of each kind are placed. One number, the tally, is left out, since a state holds a value for each
// tally: the vertices of the chain or, without a chain, the pieces of the first kind.
#pragma once

#include "sweep/course.hpp"

namespace relbdd::sweep {

// Tallies, both ends included.
struct Range {
  int least, most;

  bool empty() const { return least > most; }
  bool holds(int tally) const { return least <= tally && tally <= most; }
  size_t size() const { return empty() ? 0 : most - least + 1; }
  Range operator+(int gain) const { return {least + gain, most + gain}; }
  Range operator&(Range other) const {
    return {std::max(least, other.least), std::min(most, other.most)};
  }
};

// Choices are numbered: the places of each kind, then the joints, and last to do nothing.
struct Move {
  uint32_t choice;
  int gain;  // To the tally; at most 3.
  int64_t cost;
  Range tallies;  // Those with which the next state may yet be completed.
};

// A vertex of the chain, with its edges to vertices ahead.
struct Joint {
  struct Edge {
    int64_t entry;  // In the chain's direction.
    Vertex other;
    bool is_outgoing;
  };
  Vertex vertex;
  int count;
  Edge edges[2];
};

class Rules {
 public:
  Rules(Budget& budget, Course course);

  const Course& course() const { return course_; }
  int steps() const { return course_.order.size(); }
  size_t words() const { return words_; }
  int goal() const { return goal_; }
  size_t choices() const { return idle_ + 1; }
  uint32_t idle() const { return idle_; }
  Span<Joint> joints() const { return joints_; }
  // Null if the choice is a place, or to do nothing.
  const Joint* joint_of(uint32_t choice) const {
    const bool is_joint = choice >= weights_.size() && choice != idle_;
    return is_joint ? &joints_[choice - weights_.size()] : nullptr;
  }
  // No two vertices that the chain may have reached, and that are not yet passed, share a slot.
  int slot_of(Vertex v) const { return mate_at_[v]; }
  int slot_count() const { return ends_at_; }
  Word weight(uint32_t choice) const { return choice < weights_.size() ? weights_[choice] : 1; }
  int pattern_size() const { return pattern_size_; }
  int row_size() const { return row_size_; }
  int step_of(Vertex v) const { return steps_of_[v]; }

  // The pieces in the key, as one number with a digit for each kind.
  int stock(const Word* key) const {
    return stocks_.size() > 1 ? bytes(key)[stock_at_] | bytes(key)[stock_at_ + 1] << 8 : 0;
  }
  int stock_count() const { return stocks_.size(); }
  bool is_tallied(size_t kind) const { return kind == 0 && !course_.chain.length; }
  int placed(int stock, size_t kind) const {
    return stock / strides_[kind] % (course_.kinds[kind].wanted + 1);
  }
  int vertices_placed(int stock, int tally) const { return stocks_[stock] + tally * tally_size_; }

  // How many vertices ahead are no longer free.
  int occupied(const Word* key) const {
    constexpr Word kLow = 0x7f7f7f7f7f7f7f7f;
    int count = 0;
    for (size_t i = 0; i < words_; ++i) {
      const Word nonzero_bytes = (((key[i] & kLow) + kLow) | key[i]) & ~kLow;
      count += popcount((nonzero_bytes & mate_mask_[i]) | (key[i] & bit_mask_[i]));
    }
    return count;
  }

  // Writes each next key to `next()` and then calls `emit(move)`. Returns the work done.
  template <class Next, class Emit>
  size_t for_each_move(int step, const Word* key, int least, Next&& next, Emit&& emit) const {
    const Vertex v = course_.order[step];
    const int mate = mate_at_[v] < 0 ? kFree : bytes(key)[mate_at_[v]];
    const bool is_blocked = is_taken(key, v, step);
    const auto copy = [&] {
      Word* after = next();
      for (size_t i = 0; i < words_; ++i) after[i] = key[i];
      return after;
    };
    const auto leave = [&](Word* after, Move move) {
      if (mate_at_[v] >= 0) bytes(after)[mate_at_[v]] = kFree;
      if (bit_at_[v] >= 0) bytes(after)[bit_at_[v] / 8] &= ~(1 << bit_at_[v] % 8);
      move.tallies = settle(step, after, least + move.gain);
      emit(move);
    };
    if (mate == kFree) leave(copy(), {idle_, 0, 0, {}});
    if (is_blocked) return 1;

    size_t work = 1;
    if (mate != kFree || (course_.chain.length && bytes(key)[ends_at_] != kClosed)) {
      for (size_t i = first_joints_[step]; i < first_joints_[step + 1]; ++i, work += 4) {
        const int degree = joints_[i].count + (mate == kFull ? 2 : mate != kFree);
        if (degree > 2) break;
        if (degree == 0 || (degree == 1 && course_.chain.is_cycle)) continue;
        Move move{uint32_t(weights_.size() + i), 0, 0, {}};
        if (Word* after = copy(); extend(joints_[i], after, move)) leave(after, move);
      }
    }
    for (size_t kind = 0; mate == kFree && kind < course_.kinds.size(); ++kind) {
      const int have = is_tallied(kind) ? least : placed(stock(key), kind);
      if (have == course_.kinds[kind].wanted) continue;
      const size_t group = step * course_.kinds.size() + kind;
      for (size_t i = first_places_[group]; i < first_places_[group + 1]; ++i, work += 2) {
        const Word* needed = &masks_[2 * i * words_];
        if (intersects(key, needed, words_)) continue;
        Word* after = copy();
        unite(after, needed + words_, words_);
        if (!is_tallied(kind)) {
          const int more = stock(key) + strides_[kind];
          bytes(after)[stock_at_] = more, bytes(after)[stock_at_ + 1] = more >> 8;
        }
        leave(after, {places_[i].choice, is_tallied(kind), places_[i].cost, {}});
      }
    }
    return work;
  }

  // The chain's vertices in order, and then the pieces' places, from the choices of one solution.
  void write_row(Span<uint32_t> choices, int32_t* row);

 private:
  // The byte of a vertex. One with a single edge has that of the other end of its segment.
  static constexpr int kFree = 0, kFull = 1, kToAnEnd = 2, kToSlot = 3;
  static constexpr int kIsHead = 0x80;  // In an oriented chain: its one edge leads to it.
  static constexpr int kClosed = 3;     // In place of the number of a path's ends that are fixed.

  struct Place {
    uint32_t choice;
    int64_t cost;
  };

  static uint8_t* bytes(Word* key) { return reinterpret_cast<uint8_t*>(key); }
  static const uint8_t* bytes(const Word* key) { return reinterpret_cast<const uint8_t*>(key); }

  // Slots are reused, so until the step at which v gets its bit, that bit is another vertex's.
  bool is_taken(const Word* key, Vertex v, int step) const {
    return marked_[v] <= step && bytes(key)[bit_at_[v] / 8] >> bit_at_[v] % 8 & 1;
  }
  void take(Word* key, Vertex v) const { bytes(key)[bit_at_[v] / 8] |= 1 << bit_at_[v] % 8; }

  // The tallies that leave enough room. With nothing more to place, what is taken is forgotten.
  Range settle(int step, Word* key, int least) const {
    const bool is_closed = course_.chain.length && bytes(key)[ends_at_] == kClosed;
    const int own = stock(key);
    if (own == stock_count() - 1 && (course_.chain.length ? is_closed : least == goal_)) {
      for (size_t i = 0; i < words_; ++i) key[i] &= ~bit_mask_[i];
    }
    const int lacking = pattern_size_ - stocks_[own] - (steps() - step - 1 - occupied(key));
    const int needed = tally_size_ == 1 ? lacking : (lacking + tally_size_ - 1) / tally_size_;
    return {std::max(needed, is_closed ? goal_ : 0), goal_};
  }

  // These four change the key, and return false if the chain cannot go on that way.
  bool extend(const Joint& joint, Word* key, Move& move) const;
  bool join(Vertex tail, Vertex head, Word* key, Move& move) const;
  bool end_at(Vertex v, uint8_t* key) const;
  bool close(uint8_t* key) const;

  template <class Visit>
  void for_each_marked(Span<Vertex> place, int step, Visit&& visit) const;
  Span<Vertex> vertices_of(size_t group, const Place& place) const;
  void list_joints(Pulse& pulse);
  void sort_places(Budget& budget, Pulse& pulse);
  void lay_out_key(Pulse& pulse);

  Course course_;
  int goal_, tally_size_, pattern_size_, row_size_;
  uint32_t idle_;
  size_t words_;
  int ends_at_, stock_at_;                   // Bytes of the key. Those of vertices come first.
  Buffer<int> steps_of_, mate_at_, bit_at_;  // For each vertex; -1 if it has none.
  // The step at which each vertex gets its byte, and its bit. Both were another's before.
  Buffer<int> reached_, marked_;
  std::vector<Word> mate_mask_, bit_mask_;
  std::vector<int> strides_, stocks_;  // For each kind; and each stock's number of vertices.
  std::vector<size_t> first_choices_;  // For each kind.
  Buffer<Joint> joints_;               // By step, and then by number of edges.
  Buffer<Place> places_;               // By step, and then by kind.
  Buffer<size_t> first_joints_, first_places_;
  Buffer<Word> masks_;  // For each place, what must be zero in a key, and what it sets.
  Buffer<Word> weights_;
  Buffer<Vertex> around_;  // For `write_row`: the two neighbours of each vertex in the chain.
};

}  // namespace relbdd::sweep
