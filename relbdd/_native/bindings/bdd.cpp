// Binds bdd/: building tables, counting their assignments and finding them by rank.
#include "bdd/bisection.hpp"
#include "bdd/block.hpp"
#include "bdd/forecast.hpp"
#include "bdd/product.hpp"
#include "bdd/ranking.hpp"
#include "bindings/arrays.hpp"

namespace relbdd {
namespace {

std::vector<Step> to_steps(nb::handle plan) {
  using Numbers = std::vector<int>;
  std::vector<Step> steps;
  for (const nb::handle step : plan) {
    steps.push_back({nb::cast<int>(step[0]), nb::cast<int>(step[1]), {}});
    for (const nb::handle slot : step[2]) {
      steps.back().slots.push_back({nb::cast<int>(slot[0]), nb::cast<Numbers>(slot[1]),
                                    nb::cast<Numbers>(slot[2]), nb::cast<Numbers>(slot[3])});
    }
  }
  return steps;
}

void with_layers(Budget& budget, nb::handle blocks, const Use& use) {
  const Model model = view_model(blocks.attr("problem"));
  const auto order = nb::cast<std::vector<int>>(blocks.attr("order"));
  const std::vector<Step> steps = to_steps(blocks.attr("steps"));
  const auto codes = view<uint32_t>(blocks.attr("codes"));
  const int bits = nb::cast<int>(blocks.attr("bits"));
  without_gil([&] {
    steps.empty() ? layers_on_lists(budget, model, order, codes, bits, use)
                  : layers_on_bits(budget, model, steps, codes, bits, use);
  });
}

}  // namespace

void bind_bdd(nb::module_& module) {
  module.def("build_blocks", [](Budget& budget, nb::handle blocks) {
    const int levels =
        nb::len(nb::object(blocks.attr("order"))) * nb::cast<int>(blocks.attr("bits"));
    OwnedTable table(budget);
    with_layers(budget, blocks, [&](const Layers& layers, Span<Word> first_state) {
      table = build(budget, levels, layers, first_state);
    });
    return to_python(std::move(table));
  });

  module.def("forecast_blocks", [](Budget& budget, nb::handle blocks, size_t sample) {
    Forecast found;
    with_layers(budget, blocks, [&](const Layers& layers, Span<Word> first_state) {
      found = forecast(budget, layers, first_state, sample);
    });
    return nb::make_tuple(found.work, found.nodes);
  });

  module.def("product", [](Budget& budget, nb::handle first, nb::handle second, bool disjunction) {
    const Table a = view_table(first), b = view_table(second);
    return to_python(without_gil([&] { return product(budget, a, b, disjunction); }));
  });

  module.def("table_of_rows", [](Budget& budget, nb::handle array, const std::vector<int>& widths) {
    const auto rows = view<uint32_t>(array);
    const size_t count = nb::len(array);
    return to_python(without_gil([&] { return table_of_rows(budget, rows, count, widths); }));
  });

  module.def("bisection_order", [](Budget& budget, nb::handle adjacency) {
    const Adjacency graph = view_adjacency(adjacency);
    return to_numpy(without_gil([&] { return bisection_order(budget, graph); }));
  });

  module.def("count_nodes", [](Budget& budget, nb::handle bdd) {
    const Table table = view_table(bdd);
    size_t limbs = 0;
    Buffer<Word> counts = without_gil([&] { return count_nodes(budget, table, limbs); });
    return to_numpy(std::move(counts)).attr("reshape")(-1, limbs);
  });

  module.def("unrank", [](Budget& budget, nb::handle bdd, nb::handle node_counts,
                          nb::handle rank_limbs, size_t run, nb::handle places, size_t columns,
                          nb::handle names) {
    const Table table = view_table(bdd);
    const Counts counts{view<Word>(node_counts), nb::cast<size_t>(node_counts.attr("shape")[1])};
    const auto ranks = view<Word>(rank_limbs);
    const RowLayout layout{view<int64_t>(places), columns, view<Vertex>(names)};
    return to_numpy(without_gil([&] { return unrank(budget, table, counts, ranks, run, layout); }));
  });
}

}  // namespace relbdd
