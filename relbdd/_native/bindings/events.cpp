// Binds events/: the lists of events, the search for temporal motifs, and their sums.
#include "bindings/arrays.hpp"
#include "events/event_search.hpp"
#include "events/time_order.hpp"
#include "events/window_sums.hpp"

namespace relbdd {
namespace {

// From an array with a row of tail, head and row number for each arc.
Span<Arc> view_arcs(nb::handle array) {
  const Span<int32_t> cells = view<int32_t>(array);
  return {reinterpret_cast<const Arc*>(cells.data()), cells.size() / 3};
}

EventLists view_event_lists(nb::handle lists) {
  const nb::object arrays = lists.attr("arrays");
  return {{view<Instant>(arrays[0]), view<uint32_t>(arrays[1]), view<uint32_t>(arrays[2]),
           view<uint32_t>(arrays[3]), view<uint32_t>(arrays[4]), view<Vertex>(arrays[5]),
           view<uint32_t>(arrays[6]), view<Word>(arrays[7])},
          view_arcs(lists.attr("arcs"))};
}

Motif view_motif(nb::handle given) {
  const nb::object window = given.attr("window");
  Motif motif{nb::cast<size_t>(given.attr("size")),
              {},
              nb::cast<std::vector<bool>>(given.attr("is_distinct")),
              {view<Instant>(window[0]), view<Instant>(window[1])},
              nb::cast<Instant>(given.attr("last_start")),
              view_predicates(given.attr("predicates"))};
  for (const nb::handle edge : given.attr("edges")) {
    motif.edges.push_back({nb::cast<int>(edge[0]), nb::cast<int>(edge[1]), nb::cast<int>(edge[2]),
                           view_event_lists(edge[3])});
  }
  return motif;
}

PlacementPlan view_placement_plan(nb::handle plan) {
  return {view_motif(plan[0]), nb::cast<size_t>(plan[1]), nb::cast<std::vector<int>>(plan[2])};
}

nb::tuple to_python(CountedGroups&& groups) {
  return nb::make_tuple(to_numpy(std::move(groups.images)), to_numpy(std::move(groups.counts)),
                        groups.limbs);
}

template <class Time>
nb::tuple in_order(Budget& budget, nb::handle given_ends, nb::handle given_times) {
  const Span<Vertex> ends = view<Vertex>(given_ends);
  const Span<Time> times = view<Time>(given_times);
  auto events = without_gil([&] { return events_in_order(budget, ends, times); });
  return nb::make_tuple(to_numpy(std::move(events.arcs)), to_numpy(std::move(events.instants)),
                        to_numpy(std::move(events.times)));
}

template <class Length>
nb::tuple bounds_of(Budget& budget, nb::handle given, Length length) {
  const auto times = view<typename Length::Time>(given);
  auto bounds = without_gil([&] { return window_bounds(budget, times, length); });
  return nb::make_tuple(to_numpy(std::move(bounds.first)), to_numpy(std::move(bounds.second)));
}

}  // namespace

void bind_events(nb::module_& module) {
  module.def("in_order_of_integers", &in_order<int64_t>);
  module.def("in_order_of_floats", &in_order<double>);

  module.def("event_arrays", [](Budget& budget, size_t vertices, nb::handle rows,
                                nb::handle times) {
    const Span<Arc> arcs = view_arcs(rows);
    const Span<Instant> instants = view<Instant>(times);
    auto made = without_gil([&] { return build_event_arrays(budget, vertices, arcs, instants); });
    const auto handed_over = [](auto&... arrays) {
      return nb::make_tuple(to_numpy(std::move(arrays))...);
    };
    return handed_over(made.instants, made.numbers, made.tail_starts, made.head_starts,
                       made.pairs_of_tail, made.pair_heads, made.pair_starts, made.pair_filter);
  });

  module.def("integer_window", [](Budget& budget, nb::handle times, uint64_t length) {
    return bounds_of(budget, times, IntegerWindow{length});
  });

  module.def("float_window", [](Budget& budget, nb::handle times, double rounded, double rest) {
    return bounds_of(budget, times, FloatWindow{rounded, rest});
  });

  nb::class_<EventSearch>(module, "EventSearch")
      .def(
          "__init__",
          [](EventSearch* self, nb::handle motif) { new (self) EventSearch(view_motif(motif)); },
          nb::keep_alive<1, 2>())
      .def("list", [](EventSearch& search, Budget& budget, size_t most) {
        return to_numpy(without_gil([&] { return search.list(budget, most); }));
      });

  module.def("count_events_by_search",
             [](Budget& budget, nb::handle given, const std::vector<int>& grouped, size_t stride,
                uint64_t most_work) -> nb::object {
               const Motif motif = view_motif(given);
               auto groups = without_gil(
                   [&] { return EventSearch::count(budget, motif, grouped, stride, most_work); });
               if (!groups) return nb::none();
               return to_python(std::move(*groups));
             });

  module.def("count_events_by_windows", [](Budget& budget, nb::handle given,
                                           const std::vector<int>& grouped) {
    const PlacementPlan plan = view_placement_plan(given);
    return to_python(without_gil([&] { return count_by_windows(budget, plan, grouped); }));
  });

  module.def("draw_events_by_windows", [](Budget& budget, nb::handle given, nb::handle limbs,
                                          size_t draws, uint64_t seed) {
    const PlacementPlan plan = view_placement_plan(given);
    const Natural total(view<Word>(limbs));
    return to_numpy(without_gil([&] { return draw_by_windows(budget, plan, total, draws, seed); }));
  });
}

}  // namespace relbdd
