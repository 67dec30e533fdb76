// Binds relation/: the marginals and the cheapest assignments of a table.
#include "bindings/arrays.hpp"
#include "relation/cheapest.hpp"
#include "relation/marginals.hpp"

namespace relbdd {
namespace {

int columns(nb::handle array) { return nb::cast<int>(array.attr("shape")[1]); }

Pricing to_pricing(nb::handle terms, nb::handle levels, bool is_long) {
  Pricing pricing{{}, view<int64_t>(levels), int(nb::len(levels)), columns(levels), is_long};
  for (const nb::handle term : terms) {
    pricing.terms.push_back({nb::cast<int>(term[0]), nb::cast<int>(term[1]), view<Word>(term[2]),
                             view<Word>(term[3]), nb::cast<bool>(term[4])});
  }
  return pricing;
}

}  // namespace

void bind_relation(nb::module_& module) {
  module.def("marginals", [](Budget& budget, nb::handle bdd, nb::handle node_counts,
                             nb::handle array) {
    const Table table = view_table(bdd);
    const Counts counts{view<Word>(node_counts), size_t(columns(node_counts))};
    const auto levels = view<int64_t>(array);
    const int bits = columns(array);
    return to_numpy(without_gil([&] { return marginals(budget, table, counts, levels, bits); }));
  });

  module.def("cheapest", [](Budget& budget, nb::handle bdd, nb::handle terms, nb::handle levels,
                            bool is_long, const std::vector<int>& block_order, size_t wanted) {
    const Table table = view_table(bdd);
    const Pricing pricing = to_pricing(terms, levels, is_long);
    return to_numpy(without_gil([&] {
      return block_order.empty() ? cheapest_by_bounds(budget, table, pricing, wanted)
                                 : cheapest_in_blocks(budget, table, pricing, block_order, wanted);
    }));
  });
}

}  // namespace relbdd
