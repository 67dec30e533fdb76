// Binds counting/: the caching counter, cliques and nested sums.
#include "bindings/arrays.hpp"
#include "counting/cliques.hpp"
#include "counting/counter.hpp"
#include "counting/link_lists.hpp"
#include "counting/pair_sums.hpp"
#include "counting/sums.hpp"

namespace relbdd {
namespace {

std::vector<Span<Word>> to_spans(nb::handle arrays) {
  std::vector<Span<Word>> spans;
  for (const nb::handle array : arrays) spans.push_back(view<Word>(array));
  return spans;
}

Program to_program(nb::handle program, Share share = {}) {
  std::vector<Instruction> instructions;
  for (const nb::handle item : program.attr("instructions")) {
    const auto field = [&](int i) { return nb::cast<int>(item[i]); };
    instructions.push_back({field(0), field(1), field(2), nb::cast<bool>(item[3]), field(4),
                            nb::cast<std::vector<int>>(item[5]),
                            field(0) == kGather ? field(6) : -1});
  }
  std::vector<Relation> relations;
  for (const nb::handle item : program.attr("relations")) {
    const nb::object tails = item.attr("tails");
    relations.push_back({view_adjacency(item.attr("lists")), tails.is_none(), view<Vertex>(tails)});
  }
  return {instructions,
          nb::cast<std::vector<Stage>>(program.attr("stages")),
          nb::cast<std::vector<int>>(program.attr("results")),
          share,
          view<Word>(program.attr("domains")),
          relations,
          nb::cast<bool>(program.attr("is_wide")),
          nb::cast<int>(program.attr("weighting")),
          nb::cast<Word>(program.attr("modulus")),
          to_spans(program.attr("entry_weights")),
          to_spans(program.attr("vertex_weights"))};
}

nb::tuple to_python(Totals&& totals) {
  return nb::make_tuple(to_numpy(std::move(totals.limbs())), totals.width());
}

}  // namespace

void bind_counting(nb::module_& module) {
  module.def("entries_by_tag", [](Budget& budget, nb::handle given) {
    const Adjacency graph = view_adjacency(given);
    auto [starts, entries] = without_gil([&] { return entries_by_tag(budget, graph); });
    return nb::make_tuple(to_numpy(std::move(starts)), to_numpy(std::move(entries)));
  });

  module.def("lists_of_entries", [](Budget& budget, nb::handle given, nb::handle chosen) {
    const Adjacency graph = view_adjacency(given);
    const Span<int64_t> entries = view<int64_t>(chosen);
    Buffer<Vertex> tails(budget);
    OwnedAdjacency lists =
        without_gil([&] { return lists_of_entries(budget, graph, entries, tails); });
    return nb::make_tuple(relbdd::to_python(std::move(lists)), to_numpy(std::move(tails)));
  });

  nb::class_<Ledger>(module, "Ledger")
      .def(
          "__init__",
          [](Ledger* self, Budget& budget, std::vector<int> rows, std::vector<int> credited,
             size_t images, size_t pairs) {
            new (self) Ledger{rows, credited, Totals(budget, images), Totals(budget, pairs)};
          },
          nb::keep_alive<1, 2>())
      .def("close", [](Ledger& ledger) {
        return nb::make_tuple(to_python(std::move(ledger.images)),
                              to_python(std::move(ledger.pairs)));
      });

  nb::class_<Counter>(module, "Counter")
      .def("tally",
           [](Counter& counter, nb::handle array, nb::handle limbs, Ledger& ledger) {
             const auto domains = view<Word>(array);
             const Natural weight(view<Word>(limbs));
             return to_int(without_gil([&] { return counter.tally(domains, weight, ledger); }));
           })
      .def("draw",
           [](Counter& counter, nb::handle array, size_t count, uint64_t seed) {
             const auto domains = view<Word>(array);
             return to_numpy(without_gil([&] { return counter.draw(domains, count, seed); }));
           })
      .def_prop_ro("work", &Counter::work)
      .def_prop_ro("evictions", &Counter::evictions)
      .def("count",
           [](Counter& counter, nb::handle array, uint64_t most_work, bool in_team) {
             const auto domains = view<Word>(array);
             const auto found =
                 without_gil([&] { return counter.count(domains, most_work, in_team); });
             return found ? to_int(*found) : nb::none();
           })
      .def("first_branching", [](Counter& counter, nb::handle array) {
        const auto domains = view<Word>(array);
        return without_gil([&] { return counter.first_branching(domains); });
      });

  module.def(
      "make_counter",
      [](Budget& budget, nb::handle problem) { return make_counter(budget, view_model(problem)); },
      nb::keep_alive<0, 1>(), nb::keep_alive<0, 2>());

  module.def("sum_pairs", [](Budget& budget, nb::handle pairs, nb::handle given,
                             const std::vector<PairTerm>& terms) {
    const Adjacency target = view_adjacency(pairs);
    const Program program = to_program(given);
    return to_numpy(without_gil([&] { return sum_pairs(budget, target, program, terms); }));
  });

  module.def("tally_cliques", [](Budget& budget, nb::handle adjacency, int size, size_t part,
                                 size_t parts) {
    const Adjacency graph = view_adjacency(adjacency);
    return to_numpy(without_gil([&] { return tally_cliques(budget, graph, size, {part, parts}); }));
  });

  module.def("credit_cliques", [](Budget& budget, nb::handle adjacency, int size, bool with_pairs) {
    const Adjacency graph = view_adjacency(adjacency);
    return to_numpy(without_gil([&] { return credit_cliques(budget, graph, size, with_pairs); }));
  });

  module.def("draw_cliques", [](Budget& budget, nb::handle adjacency, int size, size_t count,
                                uint64_t seed) {
    const Adjacency graph = view_adjacency(adjacency);
    return to_numpy(without_gil([&] { return draw_cliques(budget, graph, size, count, seed); }));
  });

  module.def("sum_totals",
             [](Budget& budget, nb::handle pairs, nb::handle given, size_t part, size_t parts) {
               const Adjacency target = view_adjacency(pairs);
               const Program program = to_program(given, {part, parts});
               return to_numpy(without_gil([&] { return sum_totals(budget, target, program); }));
             });

  module.def("sum_tables", [](Budget& budget, nb::handle pairs, nb::handle given) {
    const Adjacency target = view_adjacency(pairs);
    const Program program = to_program(given);
    nb::list tables;
    for (Buffer<Word>& table : without_gil([&] { return sum_tables(budget, target, program); })) {
      tables.append(to_numpy(std::move(table)));
    }
    return tables;
  });

  module.def("weigh_cliques", [](Budget& budget, nb::handle pairs, nb::handle given, size_t size) {
    const Adjacency target = view_adjacency(pairs);
    const Program program = to_program(given);
    return to_numpy(without_gil([&] { return weigh_cliques(budget, target, program, size); }));
  });

  module.def("draw_from_sums",
             [](Budget& budget, nb::handle pairs, nb::handle given,
                const std::vector<Recipe>& recipes, size_t width, size_t count, uint64_t seed) {
               const Adjacency target = view_adjacency(pairs);
               const Program program = to_program(given);
               return to_numpy(without_gil([&] {
                 return draw_from_sums(budget, target, program, recipes, width, count, seed);
               }));
             });
}

}  // namespace relbdd
