// The marginals of a path: how many solutions put each of its edges on each entry of the target.
//
// A sweep puts a path together from segments, and does not know how far along it a vertex is. So
// this cuts the path at one edge, and colours each vertex by its side of the cut: front or back.
// The number of front vertices is then the position of that edge. Colours are guessed when the
// sweep reaches a vertex, and only the cut edge may join two colours.
//
// A node is a state of the finished sweep, with the colours of its segments' open ends. For nodes
// before the cut a forward pass counts the ways to get there, and for nodes after it a backward
// pass counts the ways to finish, both by the tally and by the number of front vertices. An arc
// that makes the cut convolves the two.
#pragma once

#include "sweep/sums.hpp"

namespace relbdd::sweep {

class Positions {
 public:
  // The sums must have kept their layers, and found a solution. Only the edges that have from
  // `fronts.least` to `fronts.most` vertices of the path before them are wanted.
  Positions(Budget& budget, const Sums& sums, Range fronts);

  // Goes on for about this much work, and says if it is done.
  bool advance(uint64_t work);

  // For each entry of the target and each wanted edge, a number as wide as the total.
  Span<Word> counts() const { return counts_; }

 private:
  struct Node {
    uint32_t state;
    uint16_t fewest_front, fewest_back;  // Of the vertices that are coloured on the way here.
    bool is_cut, is_live;
    size_t first_row;
  };
  struct Step {
    uint32_t from, to, choice;
    uint8_t gain, front_gain;
    int64_t cut;  // The entry of the cut edge, from front to back; -1 if this step makes no cut.
  };
  // The counts of one node and tally, by the number of front vertices.
  struct Row {
    size_t first_cell;
    Range fronts;
  };
  struct Stage {
    explicit Stage(Budget& budget)
        : tallies(budget), nodes(budget), steps(budget), rows(budget), cells(budget) {}

    Buffer<Range> tallies;  // For each state of the layer, those that lie on a solution.
    Buffer<Node> nodes;
    Buffer<Step> steps;  // From the stage before.
    Buffer<Row> rows;
    Buffer<Word> cells;
  };

  void find_live_tallies();
  void colour(size_t layer);
  void drop_dead_steps(size_t layer);
  // Works out the rows of one stage from those of the stage before it, or else after it.
  void add_up(size_t layer, bool is_forward);
  void convolve(const Stage& before, const Stage& after);
  void make_rows(Stage& stage, bool of_cut_nodes);
  template <class Visit>
  void for_each_pair_of_rows(const Stage& before, const Stage& after, const Step& step,
                             Visit&& visit);

  Budget& budget_;
  Pulse pulse_;
  const Sums& sums_;
  const Rules& rules_;
  Range fronts_;
  size_t width_;
  size_t done_ = 0;  // Layers, over all four passes.
  std::vector<Stage> stages_;
  // Of the last stage that was coloured: the key of each node, and for each state the slots of the
  // vertices that have one edge so far.
  Buffer<Word> keys_, open_ends_;
  Buffer<Word> counts_;
};

}  // namespace relbdd::sweep
