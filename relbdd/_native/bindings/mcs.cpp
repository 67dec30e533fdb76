// Binds mcs/: the searches for a common subgraph.
#include "bindings/arrays.hpp"
#include "mcs/growth.hpp"
#include "mcs/sides.hpp"

namespace relbdd {
namespace {

Side view_side(nb::handle side) {
  return {view_adjacency(side[0]), view<int32_t>(side[1]), view<int32_t>(side[2]),
          view<Vertex>(side[3])};
}

ArcGraph view_arc_graph(nb::handle graph) {
  return {view_adjacency(graph[0]), view<int32_t>(graph[1]), view<int32_t>(graph[2]),
          view<int32_t>(graph[3])};
}

nb::tuple to_tuple(const Common& common) {
  return nb::make_tuple(common.images, common.upper_bound, common.nodes);
}

}  // namespace

void bind_mcs(nb::module_& module) {
  module.def("partition_search", [](Budget& budget, nb::handle a, nb::handle b, bool connected) {
    const Side first = view_side(a), second = view_side(b);
    return to_tuple(
        without_gil([&] { return partition_search(budget, first, second, connected); }));
  });

  module.def("growth_search", [](Budget& budget, nb::handle a, nb::handle b, bool induced) {
    const ArcGraph first = view_arc_graph(a), second = view_arc_graph(b);
    return to_tuple(without_gil([&] { return growth_search(budget, first, second, induced); }));
  });

  module.def("soft_search", [](Budget& budget, nb::handle a, nb::handle b, bool connected,
                               int differences, bool arcs) {
    const Side first = view_side(a), second = view_side(b);
    return to_tuple(without_gil([&] {
      return soft_search(budget, first, second, connected, Differences(differences), arcs);
    }));
  });

  module.def(
      "matchable_sets", [](Budget& budget, nb::handle a, nb::handle b, bool connected, int size) {
        const Side first = view_side(a), second = view_side(b);
        return to_numpy(
            without_gil([&] { return matchable_sets(budget, first, second, connected, size); }));
      });
}

}  // namespace relbdd
