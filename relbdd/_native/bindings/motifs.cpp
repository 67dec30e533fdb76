// Binds motifs/: censuses by formulas and by listing, cliques of every size, and shuffles.
#include "bindings/arrays.hpp"
#include "counting/cliques.hpp"
#include "motifs/five.hpp"
#include "motifs/formulas.hpp"
#include "motifs/listing.hpp"
#include "motifs/shuffles.hpp"

namespace relbdd {
namespace {

Listing view_listing(nb::handle listing) {
  return {view_adjacency(listing[0]), nb::cast<int>(listing[1]), nb::cast<int>(listing[2]),
          nb::cast<uint64_t>(listing[3])};
}

}  // namespace

void bind_motifs(nb::module_& module) {
  module.def("orbits_by_formulas", [](Budget& budget, nb::handle graph, int size) {
    const Adjacency target = view_adjacency(graph);
    return to_numpy(without_gil([&] { return orbits_by_formulas(budget, target, size); }));
  });

  module.def("sums_for_five", [](Budget& budget, nb::handle graph) {
    const Adjacency target = view_adjacency(graph);
    nb::list sums;
    for (const __uint128_t sum : without_gil([&] { return sums_for_five(budget, target); }))
      sums.append(to_int(Natural::of(sum)));
    return sums;
  });

  module.def("count_all_cliques", [](Budget& budget, nb::handle graph) {
    const Adjacency target = view_adjacency(graph);
    nb::list counts;
    for (const Natural& count : without_gil([&] { return count_all_cliques(budget, target); }))
      counts.append(to_int(count));
    return counts;
  });

  module.def("list_codes", [](Budget& budget, nb::handle given) {
    const Listing listing = view_listing(given);
    return to_numpy(without_gil([&] { return list_codes(budget, listing); }));
  });

  module.def("list_orbits", [](Budget& budget, nb::handle given, nb::handle table, size_t width) {
    const Listing listing = view_listing(given);
    const Span<uint8_t> columns = view<uint8_t>(table);
    return to_numpy(without_gil([&] { return list_orbits(budget, listing, columns, width); }));
  });

  module.def("shuffled", [](Budget& budget, nb::handle given, bool directed, uint64_t tries,
                            uint64_t seed) {
    const Span<Vertex> ends = view<Vertex>(given);
    Shuffled result = without_gil([&] { return shuffled(budget, ends, directed, tries, seed); });
    return nb::make_tuple(to_numpy(std::move(result.ends)), result.moves);
  });
}

}  // namespace relbdd
