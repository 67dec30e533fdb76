#include "symmetry/symmetry.hpp"

#include "bindings/arrays.hpp"

namespace relbdd {
namespace {

symmetry::ColouredGraph view_coloured(nb::handle graph, nb::handle colours) {
  return {view_adjacency(graph), view<int64_t>(colours)};
}

}  // namespace

void bind_symmetry(nb::module_& module) {
  module.def("automorphism_group", [](Budget& budget, nb::handle edges, nb::handle colours,
                                      uint64_t most_work, bool shallow_first) {
    const auto graph = view_coloured(edges, colours);
    auto group =
        without_gil([&] { return automorphism_group(budget, graph, most_work, shallow_first); });
    return nb::make_tuple(group.factors, to_numpy(std::move(group.orbits)),
                          to_numpy(std::move(group.generators)), group.complete);
  });

  module.def("stabiliser_orbits", [](Budget& budget, nb::handle edges, nb::handle colours,
                                     const std::vector<Vertex>& base) {
    const auto graph = view_coloured(edges, colours);
    return to_numpy(without_gil([&] { return stabiliser_orbits(budget, graph, base); }));
  });

  module.def("isomorphism", [](Budget& budget, nb::handle first, nb::handle first_colours,
                               nb::handle second, nb::handle second_colours, bool shallow_first) {
    const auto from = view_coloured(first, first_colours);
    const auto to = view_coloured(second, second_colours);
    auto images = without_gil([&] { return isomorphism(budget, from, to, shallow_first); });
    return images ? to_numpy(std::move(*images)) : nb::none();
  });

  module.def("equitable_colours", [](Budget& budget, nb::handle edges, nb::handle colours) {
    const auto graph = view_coloured(edges, colours);
    return to_numpy(without_gil([&] { return equitable_colours(budget, graph); }));
  });
}

}  // namespace relbdd
