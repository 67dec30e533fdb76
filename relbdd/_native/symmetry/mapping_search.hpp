// The search for one mapping that takes each cell of a partition to the same cell of another.
#pragma once

#include <functional>

#include "symmetry/agenda.hpp"
#include "symmetry/verifier.hpp"
#include "symmetry/workspace.hpp"

namespace relbdd::symmetry {

// Individualises a vertex on the left and tries the members of its cell on the right. An image
// that fails takes its orbit with it. When failures have cost enough, the search pauses to find
// the automorphisms of the right graph that fix its present choices.
//
// Both partitions must be equitable and have equal traces. They are left as they were given.
class MappingSearch {
 public:
  MappingSearch(Workspace& space, Partition& left, Partition& right, Patience patience = {});

  // A dead end is a node whose children have all failed. This is called after each that does not
  // end the search. Any outcome but kGaveUp ends it, and is returned.
  std::function<Outcome()> on_dead_end;

  // What dead ends have cost since the last call.
  uint64_t take_dead_work() { return dead_ - std::exchange(dead_taken_, dead_); }

  Outcome find_isomorphism();

  // For two partitions of one graph that were equal when they had `shared_cells` cells. Only the
  // cells that differ are searched and the others map to themselves, so the work goes with the
  // number of vertices moved. What is found joins the workspace's generators.
  Outcome find_automorphism(int shared_cells);

  // Of the isomorphism that was found.
  Buffer<Vertex>& images() { return image_; }

 private:
  struct Frame {
    uint64_t node;
    int cell;
    Vertex image;
    int cells_before, cells_after;
    size_t trace_begin, trace_end;
    Agenda::State agenda;
    size_t moved;
    size_t first_refuted, next_to_spread;
    int generators_seen;
    uint64_t began, wasted_before, dead_before, spreading_work;
  };
  struct Refutation {
    Vertex vertex;
    int previous_depth;
  };

  Outcome run(int first_new_cell);
  Outcome search();
  void open_frame(Vertex v);
  void close_frame();
  void backjump();
  Outcome leave_dead_ends();
  bool try_image();
  bool next_image();
  Vertex first_image(Vertex v) const;
  void refute(Vertex w);
  void spread_refutations();
  void learn_automorphisms();
  void note_new_cells(int first);
  void forget_moved(size_t kept);
  bool accept();

  bool differs(Vertex v) const { return left_.cell_of(v) != right_.cell_of(v); }
  int depth() const { return frames_.size(); }
  uint64_t own_work() const { return space_.work() - others_work_; }

  Workspace& space_;
  Partition &left_, &right_;
  Patience patience_;
  bool one_graph_ = false;
  Agenda agenda_;
  Verifier verifier_;
  Trace::Log log_;
  Buffer<Frame> frames_;
  Buffer<Vertex> image_;  // The identity, except while a mapping is checked.
  Buffer<Vertex> moved_;  // The vertices whose left and right cells differ.
  Buffer<char> is_moved_;
  Buffer<Refutation> refutations_;
  Buffer<int> refuted_at_;  // By vertex: the deepest frame that has ruled it out, or 0.
  uint64_t wasted_ = 0, next_lesson_ = 0, random_ = 0;
  uint64_t dead_ = 0, dead_taken_ = 0;
  uint64_t others_work_ = 0;  // Done by lessons and by `on_dead_end`.
};

}  // namespace relbdd::symmetry
