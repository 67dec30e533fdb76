// Binds optimum/: branch and bound.
#include "bindings/arrays.hpp"
#include "optimum/bounding.hpp"

namespace relbdd {
namespace {

Layout to_layout(nb::handle given) {
  using Numbers = std::vector<int>;
  return {nb::cast<Numbers>(given.attr("order")),
          nb::cast<std::vector<Numbers>>(given.attr("idle")),
          nb::cast<Numbers>(given.attr("classes")),
          nb::cast<Numbers>(given.attr("node_rows")),
          nb::cast<Numbers>(given.attr("link_rows")),
          view<Word>(given.attr("node_costs")),
          view<Word>(given.attr("entry_costs")),
          nb::cast<bool>(given.attr("is_long")),
          nb::cast<Word>(given.attr("grain")),
          nb::cast<size_t>(given.attr("wanted"))};
}

}  // namespace

void bind_optimum(nb::module_& module) {
  nb::class_<Bounding>(module, "Bounding")
      .def("run",
           [](Bounding& search, uint64_t most_work, nb::handle array) {
             const Span<Word> ceiling = view<Word>(array);
             return without_gil([&] { return search.run(most_work, ceiling); });
           })
      .def("found", [](Bounding& search, Budget& budget) { return to_numpy(search.found(budget)); })
      .def("bound",
           [](Bounding& search, Budget& budget) { return to_numpy(search.bound(budget)); });

  // A search reads its arguments for as long as it lives.
  module.def(
      "make_bounding",
      [](Budget& budget, nb::handle problem, nb::handle layout) {
        return make_bounding(budget, view_model(problem), to_layout(layout));
      },
      nb::keep_alive<0, 1>(), nb::keep_alive<0, 2>(), nb::keep_alive<0, 3>());
  module.def(
      "make_twin_search",
      [](Budget& budget, nb::handle problem, nb::handle layout) {
        return make_twin_search(budget, view_model(problem), to_layout(layout));
      },
      nb::keep_alive<0, 1>(), nb::keep_alive<0, 2>(), nb::keep_alive<0, 3>());
}

}  // namespace relbdd
