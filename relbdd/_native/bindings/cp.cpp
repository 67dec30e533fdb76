// Binds cp/: filters, searches and their rivals. glance.cpp has the search for tiny problems.
#include "bindings/arrays.hpp"
#include "core/twins.hpp"
#include "cp/compaction.hpp"
#include "cp/edits.hpp"
#include "cp/filters.hpp"
#include "cp/invariants.hpp"
#include "cp/roots.hpp"
#include "cp/search.hpp"
#include "cp/support.hpp"
#include "cp/witnesses.hpp"

namespace relbdd {
namespace {

std::vector<Filter> to_filters(nb::handle parts) {
  std::vector<Filter> filters;
  for (const nb::handle part : parts) {
    filters.push_back({nb::cast<std::string>(part[0]), nb::cast<int>(part[1]),
                       view<int64_t>(part[2]), view<int64_t>(part[3]),
                       nb::cast<uint64_t>(part[4])});
  }
  return filters;
}

}  // namespace

void bind_cp(nb::module_& module) {
  module.def("settle_pairs", [](Budget& budget, nb::handle problem, nb::handle known, size_t start,
                                uint64_t work_per_pair, uint64_t most_work) {
    const Model model = view_model(problem);
    const Span<Word> proven = view<Word>(known);
    Settled found = without_gil(
        [&] { return settle_pairs(budget, model, proven, start, work_per_pair, most_work); });
    return nb::make_tuple(to_numpy(std::move(found.possible)), to_numpy(std::move(found.proven)),
                          found.next);
  });

  module.def("filter_domains", [](Budget& budget, nb::handle problem, nb::handle parts) {
    const Model model = view_model(problem);
    const std::vector<Filter> filters = to_filters(parts);
    return to_numpy(without_gil([&] { return filtered_domains(budget, model, filters); }));
  });

  module.def(
      "filtered_part", [](Budget& budget, nb::handle problem, nb::handle parts) -> nb::object {
        const Model model = view_model(problem);
        const std::vector<Filter> filters = to_filters(parts);
        auto part = without_gil([&] { return filtered_part(budget, model, filters); });
        if (!part) return nb::none();
        return nb::make_tuple(to_numpy(std::move(part->kept)), to_numpy(std::move(part->domains)),
                              to_python(std::move(part->target)));
      });

  nb::class_<Search>(module, "Search")
      .def("count",
           [](Search& search) {
             without_gil([&] { return search.advance(~uint64_t{0}, nullptr, search.turn); });
             return search.finished ? to_int(search.counted) : nb::none();
           })
      .def("take",
           [](Search& search, Budget& budget, uint64_t most, uint64_t patience) {
             Buffer<Vertex> rows(budget);
             without_gil([&] { return search.advance(most, &rows, patience); });
             return to_numpy(std::move(rows));
           })
      .def("take_after",
           [](Search& search, Budget& budget, nb::handle begun, uint64_t most, size_t width) {
             const Span<Vertex> before = view<Vertex>(begun);
             Buffer<Vertex> rows(budget);
             constexpr size_t kPadding = 8;  // A search may write one block past its last row.
             rows.reserve(before.size() + most * width + kPadding);
             rows.append(before.data(), before.size());
             without_gil([&] { return search.advance(most, &rows, UINT64_MAX); });
             if (2 * rows.size() < most * width) rows.shrink();
             return to_numpy(std::move(rows));
           })
      .def_rw("turn", &Search::turn)
      .def_ro("finished", &Search::finished)
      .def_ro("nodes", &Search::nodes)
      .def_ro("fail_nodes", &Search::fail_nodes)
      .def_ro("restarts", &Search::restarts);

  // Unlike NumPy's own arrays, a large one lies on huge pages from its first byte to its last.
  module.def("empty_vertices", [](Budget& budget, size_t size) {
    Buffer<Vertex> vertices(budget);
    vertices.resize(size);
    return to_numpy(std::move(vertices));
  });

  // A search reads its arguments for as long as it lives.
  const auto bind_search = [&](const char* name, auto make) {
    module.def(name, make, nb::keep_alive<0, 1>(), nb::keep_alive<0, 2>(), nb::keep_alive<0, 3>());
  };
  bind_search("plain_search", [](Budget& budget, nb::handle problem, nb::handle parts) {
    return plain_search(budget, view_model(problem), to_filters(parts));
  });
  bind_search("tuned_search", [](Budget& budget, nb::handle problem, nb::handle parts) {
    return tuned_search(budget, view_model(problem), to_filters(parts));
  });
  bind_search("list_search", [](Budget& budget, nb::handle problem, const std::vector<int>& roots,
                                nb::handle twins, bool only_counts) {
    return list_search(budget, view_model(problem), roots, view<int32_t>(twins), only_counts);
  });

  module.def(
      "fixed_order_count",
      [](Budget& budget, nb::handle problem) {
        return fixed_order_count(budget, view_model(problem));
      },
      nb::keep_alive<0, 1>(), nb::keep_alive<0, 2>());

  module.def("search_roots", [](Budget& budget, nb::handle problem) {
    const Model model = view_model(problem);
    return without_gil([&] {
      Pulse pulse(budget);
      return search_roots(model, pulse);
    });
  });

  module.def("twin_class_sizes", [](Budget& budget, nb::handle problem) {
    const Model model = view_model(problem);
    return to_numpy(without_gil([&] { return twin_class_sizes(budget, model); }));
  });

  module.def("find_clique", [](Budget& budget, nb::handle adjacency, int size, uint64_t most_work) {
    const Adjacency graph = view_adjacency(adjacency);
    return without_gil([&] { return find_clique(budget, graph, size, most_work); });
  });

  module.def("find_tour", [](Budget& budget, nb::handle adjacency, uint64_t most_work) {
    const Adjacency graph = view_adjacency(adjacency);
    return without_gil([&] { return find_tour(budget, graph, most_work); });
  });

  module.def("find_by_rotations", [](Budget& budget, nb::handle adjacency, int length,
                                     bool is_cycle, uint64_t most_work) {
    const Adjacency graph = view_adjacency(adjacency);
    return without_gil(
        [&] { return find_by_rotations(budget, graph, length, is_cycle, most_work); });
  });

  nb::class_<EditSearch>(module, "EditSearch")
      .def("advance", [](EditSearch& search, uint64_t work) {
        return without_gil([&] { return search.advance(work); });
      });
  bind_search("edit_search", [](Budget& budget, nb::handle problem, nb::handle demands, int most) {
    const nb::object slack = problem.attr("slack");
    const Span<int32_t> numbers = view<int32_t>(demands);
    const EditModel edits{view_model(problem),
                          {reinterpret_cast<const Demand*>(numbers.data()),
                           numbers.size() * sizeof(int32_t) / sizeof(Demand)},
                          view<int8_t>(slack.attr("costs")),
                          view<Word>(slack.attr("loop_fits")),
                          most};
    return without_gil([&] { return edit_search(budget, edits); });
  });

  module.def("find_by_repair",
             [](Budget& budget, nb::handle problem, uint64_t seed, uint64_t most_work) {
               const Model model = view_model(problem);
               return without_gil([&] { return find_by_repair(budget, model, seed, most_work); });
             });

  const auto bind_invariant = [&](const char* name, auto invariant) {
    module.def(name, [invariant](Budget& budget, nb::handle adjacency, int k) {
      const Adjacency graph = view_adjacency(adjacency);
      return to_numpy(without_gil([&] { return invariant(budget, graph, k); }));
    });
  };
  bind_invariant("vertices_within", vertices_within);
  bind_invariant("cliques_through", cliques_through);
}

}  // namespace relbdd
