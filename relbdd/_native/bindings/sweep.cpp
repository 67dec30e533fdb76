// Binds sweep/: the order of the target, and the two kinds of sweep along it.
#include "bindings/arrays.hpp"
#include "sweep/cheapest.hpp"
#include "sweep/order.hpp"
#include "sweep/positions.hpp"
#include "sweep/sums.hpp"

namespace relbdd {
namespace {

sweep::Course view_course(nb::handle course) {
  sweep::Course own{
      view_adjacency(course[0]), view<Vertex>(course[1]), nb::cast<bool>(course[2]), {}, {}};
  if (const nb::object chain = course[3]; !chain.is_none()) {
    own.chain = {nb::cast<int>(chain[0]), nb::cast<bool>(chain[1]), nb::cast<bool>(chain[2]),
                 view<uint8_t>(chain[3]), view<uint8_t>(chain[4]),  view<int64_t>(chain[5]),
                 view<int64_t>(chain[6])};
  }
  for (const nb::handle kind : course[4]) {
    own.kinds.push_back({nb::cast<int>(kind[0]), nb::cast<int>(kind[1]), view<Vertex>(kind[2]),
                         view<Word>(kind[3]), view<int64_t>(kind[4])});
  }
  return own;
}

template <class T>
nb::object copy_to_numpy(Budget& budget, Span<T> values) {
  Buffer<T> copy(budget);
  copy.append(values.data(), values.size());
  return to_numpy(std::move(copy));
}

// A sweep reads its course for as long as it lives.
template <class Sweep, class Option>
nb::class_<Sweep> bind_passes(nb::module_& module, const char* name) {
  return nb::class_<Sweep>(module, name)
      .def(
          "__init__",
          [](Sweep* self, Budget& budget, nb::handle course, Option option) {
            const sweep::Course own = view_course(course);
            without_gil([&] { new (self) Sweep(budget, own, option); });
          },
          nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>())
      .def("advance", &Sweep::advance, nb::call_guard<nb::gil_scoped_release>())
      .def_prop_ro("work", &Sweep::work)
      .def_prop_ro("states", &Sweep::states);
}

}  // namespace

void bind_sweep(nb::module_& module) {
  using sweep::Cheapest, sweep::Positions, sweep::Sums;

  module.def("narrow_order", [](Budget& budget, nb::handle problem, double by_one, double by_more,
                                int widest, double effort) {
    const Model model = view_model(problem);
    sweep::Order order = without_gil(
        [&] { return sweep::narrow_order(budget, model, {by_one, by_more}, widest, effort); });
    return nb::make_tuple(to_numpy(std::move(order.vertices)), order.width, order.states);
  });

  bind_passes<Sums, bool>(module, "SweptSums")
      .def("total", [](Sums& sums, Budget& budget) { return copy_to_numpy(budget, sums.total()); })
      .def("flows", [](Sums& sums) { return to_numpy(without_gil([&] { return sums.flows(); })); })
      .def("sample",
           [](Sums& sums, size_t count, uint64_t seed) {
             return to_numpy(without_gil([&] { return sums.sample(count, seed); }));
           })
      .def("joints", [](Sums& sums, Budget& budget) {
        Buffer<int64_t> rows(budget);
        for (const sweep::Joint& joint : sums.rules().joints()) {
          rows.push_back(joint.vertex);
          for (const int i : {0, 1}) rows.push_back(i < joint.count ? joint.edges[i].entry : -1);
        }
        return to_numpy(std::move(rows));
      });

  nb::class_<Positions>(module, "SweptPositions")
      .def(
          "__init__",
          [](Positions* self, Budget& budget, const Sums& sums, int least, int most) {
            without_gil([&] { new (self) Positions(budget, sums, {least, most}); });
          },
          nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>())
      .def("advance", &Positions::advance, nb::call_guard<nb::gil_scoped_release>())
      .def("counts", [](Positions& positions, Budget& budget) {
        return copy_to_numpy(budget, positions.counts());
      });

  bind_passes<Cheapest, size_t>(module, "SweptCheapest")
      .def("best", [](Cheapest& cheapest, Budget& budget) {
        return nb::make_tuple(copy_to_numpy(budget, cheapest.costs()),
                              copy_to_numpy(budget, cheapest.rows()));
      });
}

}  // namespace relbdd
