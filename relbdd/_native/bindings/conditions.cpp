// Binds conditions/: views the predicates of a problem, and tests rows against one.
#include "bindings/arrays.hpp"
#include "conditions/evaluator.hpp"

namespace relbdd {

Predicate view_predicate(nb::handle given) {
  Predicate predicate;
  const Span<int32_t> program = view<int32_t>(given.attr("program"));
  predicate.program = {reinterpret_cast<const PredicateStep*>(program.data()), program.size() / 4};
  for (const nb::handle column : nb::object(given.attr("columns")))
    predicate.columns.push_back(view<double>(column));
  predicate.slots = nb::cast<std::vector<int>>(given.attr("slots"));
  predicate.scope = nb::cast<std::vector<int>>(given.attr("scope"));
  predicate.required_distance = nb::cast<int>(given.attr("required_distance"));
  predicate.places = view<Vertex>(given.attr("places"));
  if (const nb::object arcs = given.attr("arcs"); !arcs.is_none()) {
    predicate.successors = view_adjacency(arcs[0]);
    predicate.predecessors = view_adjacency(arcs[1]);
  }
  predicate.callback = [given](Span<double> values, size_t count, double* verdicts) {
    const nb::gil_scoped_acquire acquire;
    const nb::object flags =
        given.attr("callback")(nb::bytes(values.data(), values.size() * sizeof(double)), count);
    std::copy_n(view<uint8_t>(flags).data(), count, verdicts);
  };
  return predicate;
}

std::shared_ptr<const Predicates> view_predicates(nb::handle given) {
  auto predicates = std::make_shared<Predicates>();
  for (const nb::handle each : given) predicates->push_back(view_predicate(each));
  return predicates;
}

void bind_conditions(nb::module_& module) {
  module.def("predicate_holds", [](Budget& budget, nb::handle given, nb::dict values, size_t rows) {
    // A distance may take a search of the whole target, so the limits are polled after few rows.
    constexpr size_t kRowsBetweenPolls = 256;
    const Predicate predicate = view_predicate(given);
    std::vector<Operand> variables;
    for (const int variable : predicate.scope) {
      variables.resize(std::max<size_t>(variables.size(), variable + 1));
      variables[variable] = {view<int32_t>(values[nb::int_(variable)]).data(), true};
    }
    return to_numpy(without_gil([&] {
      PredicateEvaluator evaluator(predicate);
      Buffer<uint8_t> verdicts(budget, rows);
      Pulse pulse(budget);
      for (size_t done = 0, count; done < rows; done += count) {
        count = std::min(kRowsBetweenPolls, rows - done);
        evaluator.evaluate(variables.data(), count, &verdicts[done]);
        for (const int variable : predicate.scope) variables[variable].values += count;
        pulse(evaluator.take_work());
      }
      return verdicts;
    }));
  });
}

}  // namespace relbdd
