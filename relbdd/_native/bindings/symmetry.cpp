// Binds symmetry/: automorphisms, isomorphisms and the classifier.
#include "symmetry/symmetry.hpp"

#include "bindings/arrays.hpp"
#include "symmetry/classifier.hpp"

namespace relbdd {
namespace {

symmetry::ColouredGraph view_coloured(nb::handle graph, nb::handle colours) {
  return {view_adjacency(graph), view<int64_t>(colours)};
}

// The edges of a dict from each node to its neighbours, as positions in that dict.
Buffer<Vertex> ends_of_lists(Budget& budget, const nb::dict& lists, bool directed) {
  const nb::dict positions;
  Vertex tail = 0;
  for (const auto [node, neighbours] : lists) positions[node] = tail++;
  Buffer<Vertex> ends(budget);
  Pulse pulse(budget);
  tail = 0;
  for (const auto [node, neighbours] : lists) {
    for (const nb::handle neighbour : neighbours) {
      const Vertex edge[] = {tail, nb::cast<Vertex>(positions[neighbour])};
      if (directed || tail <= edge[1]) ends.append(edge, 2);
      pulse(8);
    }
    ++tail;
  }
  return ends;
}

void bind_classifier(nb::module_& module) {
  using symmetry::Classifier;
  using Numbers = std::vector<int32_t>;
  nb::class_<Classifier>(module, "Classifier")
      .def(nb::init<Budget&, uint64_t>(), nb::keep_alive<1, 2>())
      .def("add",
           [](Classifier& self, Vertex size, nb::handle edges, bool directed,
              const Numbers& vertex_labels, const Numbers& edge_classes) {
             const Span<Vertex> ends = view<Vertex>(edges);
             return without_gil(
                 [&] { return self.add(size, ends, directed, vertex_labels, edge_classes); });
           })
      .def("counts", [](const Classifier& self) {
        const Classifier::Counts& counts = self.counts();
        const nb::dict named;
        named["tiny_forms"] = counts.tiny_forms;
        named["leaf_matches"] = counts.leaf_matches;
        named["searches"] = counts.searches;
        named["orbit_prunings"] = counts.orbit_prunings;
        named["abandoned_splits"] = counts.abandoned_splits;
        named["deepest_level"] = counts.deepest_level;
        return named;
      });

  module.def("ends_of_lists", [](Budget& budget, const nb::dict& lists, bool directed) {
    return to_numpy(ends_of_lists(budget, lists, directed));
  });
}

}  // namespace

void bind_symmetry(nb::module_& module) {
  bind_classifier(module);
  using symmetry::Probe;
  nb::class_<Probe>(module, "SymmetryProbe")
      .def(nb::init<>())
      .def_rw("shallow_first", &Probe::shallow_first)
      .def_ro("answers", &Probe::answers)
      .def_ro("census_refutations", &Probe::census_refutations)
      .def_ro("orbit_refutations", &Probe::orbit_refutations)
      .def_ro("walk_automorphisms", &Probe::walk_automorphisms);

  module.def(
      "automorphism_group",
      [](Budget& budget, nb::handle edges, nb::handle colours, uint64_t most_work, Probe* probe) {
        const auto graph = view_coloured(edges, colours);
        auto group =
            without_gil([&] { return automorphism_group(budget, graph, most_work, probe); });
        return nb::make_tuple(group.factors, to_numpy(std::move(group.orbits)),
                              to_numpy(std::move(group.generators)), group.complete);
      },
      nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none());

  module.def("stabiliser_orbits", [](Budget& budget, nb::handle edges, nb::handle colours,
                                     const std::vector<Vertex>& base) {
    const auto graph = view_coloured(edges, colours);
    return to_numpy(without_gil([&] { return stabiliser_orbits(budget, graph, base); }));
  });

  module.def(
      "isomorphism",
      [](Budget& budget, nb::handle first, nb::handle first_colours, nb::handle second,
         nb::handle second_colours, Probe* probe) {
        const auto from = view_coloured(first, first_colours);
        const auto to = view_coloured(second, second_colours);
        auto images = without_gil([&] { return isomorphism(budget, from, to, probe); });
        return images ? to_numpy(std::move(*images)) : nb::none();
      },
      nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none());

  module.def("equitable_colours", [](Budget& budget, nb::handle edges, nb::handle colours) {
    const auto graph = view_coloured(edges, colours);
    return to_numpy(without_gil([&] { return equitable_colours(budget, graph); }));
  });
}

}  // namespace relbdd
