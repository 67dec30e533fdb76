// The automorphisms that keep the cells of an equitable partition, as a chain of stabilisers.
#pragma once

#include <optional>

#include "symmetry/mapping_search.hpp"
#include "symmetry/rival.hpp"

namespace relbdd::symmetry {

// Individualises base vertices until the partition is discrete. Then it frees them one by one, the
// last first, and maps each onto every orbit in its cell that it can reach.
class GroupSearch {
 public:
  // The base begins with those of `first_vertices` that are not fixed when their turn comes.
  GroupSearch(Workspace& space, Partition& partition, Span<Vertex> first_vertices,
              uint64_t patience = kUnlimited);

  // Frees one more base vertex. False if none is left, or if the search has given up.
  bool climb();
  bool complete() const { return !gave_up_; }

  // The base vertex freed last, and the cell that holds its orbit.
  Vertex vertex() const { return level_.vertex; }
  Span<Vertex> cell() const { return {leaf_.data() + level_.start, size_t(level_.size)}; }

  // Of the group so far, which fixes the base vertices that are not yet free.
  Vertex representative(Vertex v);
  int orbit_size(Vertex v) { return orbits_[representative(v)].size; }
  Span<int> generators() const { return generators_; }

 private:
  struct Level {
    Vertex vertex;
    int start, size;
    int cells_before, cells_after;
    size_t trace_begin, trace_end;
  };
  struct Orbit {
    Vertex parent;
    int size;
    Vertex settled_for;  // The base vertex that is known to be inside, or known to be outside.
  };

  void descend(Span<Vertex> first_vertices);
  Outcome map_onto(Vertex w);
  Outcome ask_rival();
  void adopt_new_generators();
  bool is_settled(Vertex v) { return orbits_[representative(v)].settled_for == vertex(); }
  void settle(Vertex v);
  void adopt(int generator);

  Workspace& space_;
  Partition& left_;
  Patience patience_;
  std::optional<Partition> right_;
  std::optional<MappingSearch> mappings_;
  std::optional<Rival> rival_;  // For the present level. A search with limited patience has none.
  Trace::Log log_;
  Buffer<Level> levels_;
  Level level_{};
  Buffer<Vertex> leaf_;  // Every cell along the base is a range of this order.
  Buffer<Orbit> orbits_;
  Buffer<int> generators_;  // Those of the workspace that joined orbits.
  int unsettled_ = 0;       // Members of the present cell.
  int generators_seen_ = 0;
  Vertex image_ = kAnyVertex;  // What the base vertex is being mapped onto.
  bool gave_up_ = false;
};

}  // namespace relbdd::symmetry
