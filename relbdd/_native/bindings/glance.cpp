// Binds sketches and glances. A glance is over too soon to poll, or for releasing the GIL to pay.
#include "cp/glance.hpp"

#include "bindings/arrays.hpp"
#include "cp/sketch.hpp"

namespace relbdd {
namespace {

// Numbers the labels of a graph's nodes, or of its edges, from 1.
class LabelNumbers {
 public:
  // None stands for no labels.
  std::vector<int32_t> add(nb::handle labels) {
    std::vector<int32_t> codes;
    if (labels.is_none()) return codes;
    has_labels_ = true;
    codes.reserve(nb::len(labels));
    for (const nb::handle label : labels) {
      codes.push_back(find(label));
      if (codes.back() > 0) continue;
      numbers_[label] = codes.back() = numbers_.size() + 1;
    }
    return codes;
  }

  std::vector<int32_t> translated(const LabelNumbers& theirs) const {
    std::vector<int32_t> numbers(2 + numbers_.size(), 1);
    if (!has_labels_) return numbers;
    size_t code = 0;
    for (const auto entry : numbers_) numbers[++code] = theirs.find(entry.first);
    return numbers;
  }

 private:
  int32_t find(nb::handle label) const {
    PyObject* found = PyDict_GetItemWithError(numbers_.ptr(), label.ptr());
    if (!found && PyErr_Occurred()) throw nb::python_error();
    return found ? PyLong_AsLong(found) : -1;
  }

  nb::dict numbers_;
  bool has_labels_ = false;
};

struct LabelledSketch {
  LabelledSketch(Vertex size, nb::handle ends, bool directed, bool with_loops,
                 nb::handle node_labels, nb::handle edge_labels)
      : sketch(size, view<Vertex>(ends), directed, with_loops, nodes.add(node_labels),
               edges.add(edge_labels)) {}

  LabelNumbers nodes, edges;
  Sketch sketch;
};

// With names it finds a mapping, and without them it counts.
nb::object glance(const Model& model, int64_t steps, nb::handle names) {
  Glance search(model);
  const int64_t total =
      search.count(0, model.target_size(), names.is_none() ? INT64_MAX : 1, steps);
  if (total < 0) return nb::bool_(false);
  if (names.is_none()) return nb::int_(total);
  if (total == 0) return nb::none();
  const nb::object ours = names[0], theirs = names[1];
  nb::dict mapping;
  for (int u = 0; u < model.pattern_size(); ++u) {
    mapping[nb::object(ours[u])] = nb::object(theirs[search.image(u)]);
  }
  return std::move(mapping);
}

}  // namespace

void bind_glance(nb::module_& module) {
  nb::class_<LabelledSketch>(module, "Sketch");
  module.def(
      "sketch",
      [](Vertex size, nb::handle ends, bool directed, bool with_loops, nb::handle node_labels,
         nb::handle edge_labels) {
        return LabelledSketch(size, ends, directed, with_loops, node_labels, edge_labels);
      },
      nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg().none());

  module.def(
      "glance",
      [](nb::handle problem, int64_t steps, nb::handle names) {
        return glance(view_model(problem), steps, names);
      },
      nb::arg(), nb::arg(), nb::arg().none());

  module.def(
      "glance_at_sketches",
      [](const LabelledSketch& pattern, const LabelledSketch& target, bool induced, bool injective,
         int64_t steps, nb::handle names) {
        const SketchedModel made(pattern.sketch, target.sketch,
                                 pattern.nodes.translated(target.nodes),
                                 pattern.edges.translated(target.edges), induced, injective);
        return glance(made.model(), steps, names);
      },
      nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none());
}

}  // namespace relbdd
