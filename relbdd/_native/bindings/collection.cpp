// Binds collection/: fingerprints, and glances at many graphs.
#include "bindings/arrays.hpp"
#include "collection/fingerprints.hpp"
#include "collection/glances.hpp"

namespace relbdd {

void bind_collection(nb::module_& module) {
  module.def("fingerprints", [](Budget& budget, nb::handle ends, nb::handle vertex_labels,
                                nb::handle edge_labels, nb::handle offsets, nb::handle edge_offsets,
                                bool are_targets) {
    const LabelledGraphs graphs{view<Vertex>(ends), view<int32_t>(vertex_labels),
                                view<int32_t>(edge_labels), view<int64_t>(offsets),
                                view<int64_t>(edge_offsets)};
    return to_numpy(without_gil([&] { return fingerprints(budget, graphs, are_targets); }));
  });

  module.def("fingerprints_covering", [](Budget& budget, nb::handle prints, nb::handle wanted) {
    return to_numpy(covering(budget, view<Word>(prints), view<Word>(wanted)));
  });

  module.def(
      "with_glances", [](Budget& budget, nb::handle problem, nb::handle offsets, nb::handle members,
                         nb::handle so_far, bool only_one, int64_t steps) {
        const Model model = view_model(problem);
        const Span<int64_t> firsts = view<int64_t>(offsets), chosen = view<int64_t>(members),
                            totals = view<int64_t>(so_far);
        return to_numpy(without_gil(
            [&] { return with_glances(budget, model, firsts, chosen, totals, only_one, steps); }));
      });

  module.def("uses_by_glances", [](Budget& budget, nb::handle problem, nb::handle offsets,
                                   nb::handle members, int64_t steps) {
    const Model model = view_model(problem);
    const Span<int64_t> firsts = view<int64_t>(offsets), chosen = view<int64_t>(members);
    return to_numpy(
        without_gil([&] { return uses_by_glances(budget, model, firsts, chosen, steps); }));
  });
}

}  // namespace relbdd
