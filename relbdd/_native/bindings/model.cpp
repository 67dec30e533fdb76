// The steps from graphs to a problem, for which NumPy's fixed costs would be most of a small call.
#include "bindings/arrays.hpp"
#include "core/classes.hpp"
#include "core/sets.hpp"

namespace relbdd {
namespace {

Key view_key(nb::handle array, size_t size) {
  Py_buffer buffer;
  if (PyObject_GetBuffer(array.ptr(), &buffer, PyBUF_STRIDES) != 0) throw nb::python_error();
  const bool fits = buffer.ndim == 1 && size_t(buffer.shape[0]) == size && buffer.itemsize <= 8;
  const Key key{static_cast<const char*>(buffer.buf), fits ? buffer.strides[0] : 0,
                size_t(buffer.itemsize)};
  PyBuffer_Release(&buffer);
  if (!fits) throw nb::type_error("a key is an array with an integer for each item");
  return key;
}

// The graphs of NetworkX hold dicts, and its views other mappings.
template <class Visit>
void for_each_item(nb::handle mapping, Visit&& visit) {
  if (PyDict_CheckExact(mapping.ptr())) {
    PyObject *key, *value;
    for (Py_ssize_t at = 0; PyDict_Next(mapping.ptr(), &at, &key, &value);) {
      visit(nb::borrow(key), nb::borrow(value));
    }
  } else {
    for (const nb::handle item : mapping.attr("items")()) visit(item[0], item[1]);
  }
}

nb::tuple read_adjacency(nb::handle nodes, nb::handle adjacency, bool directed) {
  nb::dict positions;
  for (const nb::handle node : nodes) positions[node] = nb::int_(positions.size());
  const auto position = [&](nb::handle node) {
    PyObject* found = PyDict_GetItemWithError(positions.ptr(), node.ptr());
    if (found) return Vertex(PyLong_AsLong(found));
    if (!PyErr_Occurred()) PyErr_SetObject(PyExc_KeyError, nb::make_tuple(node).ptr());
    throw nb::python_error();
  };
  std::vector<Vertex> ends;
  ends.reserve(4 * positions.size());
  nb::list data;
  for (const nb::handle entry : adjacency) {
    const Vertex tail = position(nb::object(entry[0]));
    for_each_item(nb::object(entry[1]), [&](nb::handle node, nb::handle attributes) {
      const Vertex both[] = {tail, position(node)};
      if (!directed && both[1] < tail) return;
      ends.insert(ends.end(), both, both + 2);
      data.append(attributes);
    });
  }
  return nb::make_tuple(nb::bytearray(ends.data(), ends.size() * sizeof(Vertex)), data);
}

}  // namespace

void bind_model(nb::module_& module) {
  module.def("read_adjacency", read_adjacency);

  module.def("few_classes", [](Budget& budget, nb::handle arrays, size_t size) -> nb::object {
    std::vector<Key> keys;
    for (const nb::handle array : arrays) keys.push_back(view_key(array, size));
    std::optional<Classes> made = few_classes(budget, keys, size);
    if (!made) return nb::none();
    return nb::make_tuple(to_numpy(std::move(made->codes)), to_numpy(std::move(made->firsts)));
  });

  module.def("members_with", [](nb::handle array, int32_t code) {
    const Span<int32_t> codes = view<int32_t>(array);
    std::vector<Word> set(words_for(codes.size()));
    write_members(codes, code, set.data());
    return nb::bytes(set.data(), set.size() * sizeof(Word));
  });

  module.def("set_sizes", [](nb::handle array, size_t count) {
    const Span<Word> sets = view<Word>(array);
    const size_t words = count ? sets.size() / count : 0;
    nb::list sizes;
    for (size_t i = 0; i < count; ++i) sizes.append(size_of(sets.data() + i * words, words));
    return sizes;
  });

  module.def("members_of_any", [](Budget& budget, nb::handle sets, size_t words) {
    return to_numpy(members_of_any(budget, view<Word>(sets), words));
  });

  module.def("sets_among", [](Budget& budget, nb::handle array, size_t words, nb::handle vertices) {
    const Span<Word> sets = view<Word>(array);
    const Span<Vertex> kept = view<Vertex>(vertices);
    return to_numpy(without_gil([&] { return sets_among(budget, sets, words, kept); }));
  });

  module.def("write_accepts", [](nb::handle table, size_t columns, nb::handle our_kinds,
                                 nb::handle their_kinds, nb::handle out) {
    write_accepts(view<uint8_t>(table), columns, view<int32_t>(our_kinds),
                  view<int32_t>(their_kinds), const_cast<uint8_t*>(view<uint8_t>(out).data()));
  });
}

}  // namespace relbdd
