// The budget, neighbour lists, and rows of numbers as dicts or as text.
#include "bindings/arrays.hpp"
#include "core/text.hpp"

namespace relbdd {
namespace {

// What a budget calls now and then: it notices Ctrl-C, and reports progress.
std::function<void(double)> watcher(nb::object progress) {
  return [progress](double fraction) {
    const nb::gil_scoped_acquire acquire;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    if (!progress.is_none()) progress(fraction);
  };
}

// Makes a dict of each row. Rows that follow each other differ little, so it copies the last one.
class Namer {
 public:
  Namer(nb::object keys, nb::object names, nb::object rows)
      : keys_(keys),
        names_(names),
        rows_(rows),
        cells_(view<Vertex>(rows)),
        last_(keys_.size(), -1) {}

  nb::object operator()(size_t row) {
    for (size_t u = 0; u < last_.size(); ++u) {
      const Vertex v = cells_[row * last_.size() + u];
      if (v == last_[u]) continue;
      const nb::object name = nb::steal(PySequence_GetItem(names_.ptr(), v));
      if (!name.is_valid() || PyDict_SetItem(mapping_.ptr(), keys_[u].ptr(), name.ptr()) != 0)
        throw nb::python_error();
      last_[u] = v;
    }
    const nb::object copy = nb::steal(PyDict_Copy(mapping_.ptr()));
    return copy.is_valid() ? copy : throw nb::python_error();
  }

 private:
  nb::tuple keys_;
  nb::object names_, rows_;
  Span<Vertex> cells_;
  std::vector<Vertex> last_;
  nb::dict mapping_;
};

}  // namespace

void bind_core(nb::module_& module) {
  nb::exception<TimeUp>(module, "TimeUp");
  nb::exception<OutOfMemory>(module, "OutOfMemory");
  nb::exception<WorkUsedUp>(module, "WorkUsedUp");

  nb::class_<Budget>(module, "Budget")
      .def(
          "__init__",
          [](Budget* self, double seconds, int64_t bytes, int threads, nb::object progress) {
            new (self) Budget(seconds, bytes, threads, watcher(progress));
          },
          nb::arg(), nb::arg(), nb::arg(), nb::arg().none())
      .def("renew", &Budget::renew)
      .def("charge", &Budget::charge)
      .def("limit_work", &Budget::limit_work)
      .def("poll", &Budget::poll)
      .def("report", &Budget::report)
      .def_prop_ro("fraction", &Budget::fraction)
      .def_prop_ro("seconds_left", &Budget::seconds_left)
      .def_prop_ro("bytes_left", &Budget::bytes_left);

  nb::class_<Namer>(module, "Namer")
      .def(nb::init<nb::object, nb::object, nb::object>())
      .def("__call__", &Namer::operator());

  module.def("neighbour_lists", [](Budget& budget, Vertex size, nb::handle edges) {
    const Span<Vertex> ends = view<Vertex>(edges);
    Buffer<Vertex> loops(budget);
    OwnedAdjacency graph = without_gil([&] { return neighbour_lists(budget, size, ends, loops); });
    return nb::make_tuple(to_python(std::move(graph)), to_numpy(std::move(loops)));
  });

  module.def("first_edges", [](Budget& budget, Vertex size, nb::handle edges, bool directed) {
    const Span<Vertex> ends = view<Vertex>(edges);
    return to_numpy(without_gil([&] { return first_edges(budget, size, ends, directed); }));
  });

  module.def(
      "tagged_pairs",
      [](Budget& budget, Vertex size, nb::handle edges, nb::handle of_edges, bool directed,
         bool with_loops) {
        const Span<Vertex> ends = view<Vertex>(edges);
        const Span<int32_t> classes = view<int32_t>(of_edges);
        TaggedPairs made = without_gil(
            [&] { return tagged_pairs(budget, size, ends, classes, directed, with_loops); });
        const nb::object loops = made.loops.empty() ? nb::none() : to_numpy(std::move(made.loops));
        return nb::make_tuple(to_python(std::move(made.pairs)), to_numpy(std::move(made.kinds)),
                              loops);
      },
      nb::arg(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg(), nb::arg());

  module.def("format_rows", [](Budget& budget, nb::handle rows,
                               const std::vector<std::string>& separators) {
    const auto cells = view<int64_t>(rows);
    const Buffer<char> text = without_gil([&] { return format_rows(budget, cells, separators); });
    return nb::bytes(text.data(), text.size());
  });

  module.def("is_acyclic", [](Budget& budget, nb::handle adjacency, nb::handle kinds) {
    const Adjacency graph = view_adjacency(adjacency);
    const Span<uint8_t> is_arc = view<uint8_t>(kinds);
    return without_gil([&] { return is_acyclic(budget, graph, is_arc); });
  });

  module.def("subgraph", [](Budget& budget, nb::handle adjacency, nb::handle vertices) {
    const Adjacency graph = view_adjacency(adjacency);
    const Span<Vertex> kept = view<Vertex>(vertices);
    return to_python(without_gil([&] { return subgraph(budget, graph, kept); }));
  });
}

}  // namespace relbdd
