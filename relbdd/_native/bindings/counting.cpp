#include "bindings/arrays.hpp"
#include "counting/cliques.hpp"
#include "counting/counter.hpp"
#include "counting/sums.hpp"

namespace relbdd {
namespace {

nb::object to_int(const Natural& number) {
  std::vector<Word> limbs(number.size());
  for (size_t i = 0; i < limbs.size(); ++i) limbs[i] = number.limb(i);
  const nb::bytes bytes(limbs.data(), limbs.size() * sizeof(Word));
  return nb::int_(0).attr("from_bytes")(bytes, "little");
}

std::vector<Instruction> to_instructions(nb::handle list) {
  std::vector<Instruction> instructions;
  for (const nb::handle item : list) {
    const auto field = [&](int i) { return nb::cast<int>(item[i]); };
    instructions.push_back({field(0), field(1), field(2), nb::cast<bool>(item[3]), field(4),
                            nb::cast<std::vector<int>>(item[5])});
  }
  return instructions;
}

}  // namespace

void bind_counting(nb::module_& module) {
  nb::class_<Counter>(module, "Counter")
      .def_prop_ro("evictions", &Counter::evictions)
      .def("count",
           [](Counter& counter, nb::handle array, uint64_t most_work) {
             const auto domains = view<Word>(array);
             const auto found = without_gil([&] { return counter.count(domains, most_work); });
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

  module.def("tally_cliques", [](Budget& budget, nb::handle adjacency, int size, size_t part,
                                 size_t parts) {
    const Adjacency graph = view_adjacency(adjacency);
    return to_numpy(without_gil([&] { return tally_cliques(budget, graph, size, {part, parts}); }));
  });

  module.def("evaluate_sums", [](Budget& budget, nb::handle pairs, nb::handle instructions,
                                 const std::vector<Stage>& stages, const std::vector<int>& results,
                                 nb::handle domains, nb::handle accepts, bool wide, size_t part,
                                 size_t parts) {
    const Adjacency target = view_adjacency(pairs);
    const size_t kinds = nb::cast<size_t>(accepts.attr("shape")[1]);
    const Program program{
        to_instructions(instructions), stages, results, {part, parts}, view<Word>(domains),
        view<uint8_t>(accepts)};
    return to_numpy(without_gil([&] { return evaluate(budget, target, kinds, program, wide); }));
  });
}

}  // namespace relbdd
