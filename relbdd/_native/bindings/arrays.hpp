// Between NumPy arrays and the views and buffers of the native code.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include <array>

#include "bdd/table.hpp"
#include "core/model.hpp"
#include "core/natural.hpp"

namespace nb = nanobind;

namespace relbdd {

// Views a C-contiguous array of this type, or None as an empty one. The caller keeps the
// array alive.
template <class T>
Span<T> view(nb::handle object) {
  if (object.is_none()) return {};
  // The buffer protocol is several times quicker than nb::ndarray, which shows on tiny problems.
  Py_buffer buffer;
  if (PyObject_GetBuffer(object.ptr(), &buffer, PyBUF_C_CONTIGUOUS) != 0) throw nb::python_error();
  const Span<T> values(static_cast<const T*>(buffer.buf), buffer.len / sizeof(T));
  const bool fits = buffer.itemsize == sizeof(T);
  PyBuffer_Release(&buffer);
  if (!fits) throw nb::type_error("an array has elements of the wrong size");
  return values;
}

// Hands a buffer over to NumPy without copying it.
template <class T>
nb::object to_numpy(Buffer<T>&& buffer) {
  buffer.reserve(1);
  const size_t size = buffer.size();
  T* data = buffer.data();
  const nb::capsule owner(
      std::make_unique<Memory>(buffer.release()).release(),
      [](void* memory) noexcept { std::default_delete<Memory>()(static_cast<Memory*>(memory)); });
  return nb::cast(nb::ndarray<nb::numpy, T, nb::ndim<1>>(data, {size}, owner));
}

inline nb::object to_int(const Natural& number) {
  std::vector<Word> limbs(number.size());
  for (size_t i = 0; i < limbs.size(); ++i) limbs[i] = number.limb(i);
  const nb::bytes bytes(limbs.data(), limbs.size() * sizeof(Word));
  return nb::int_(0).attr("from_bytes")(bytes, "little");
}

// Runs `work` while other Python threads run.
template <class Work>
auto without_gil(Work&& work) {
  const nb::gil_scoped_release release;
  return work();
}

inline Adjacency view_adjacency(nb::handle graph) {
  return {view<int64_t>(graph[0]), view<Vertex>(graph[1]), view<int32_t>(graph[2])};
}

inline nb::tuple to_python(OwnedAdjacency&& graph) {
  const nb::object tags = graph.tags.empty() ? nb::none() : to_numpy(std::move(graph.tags));
  return nb::make_tuple(to_numpy(std::move(graph.offsets)), to_numpy(std::move(graph.heads)), tags);
}

struct Predicate;
// These two are in conditions.cpp. What they are given must outlive what they return.
Predicate view_predicate(nb::handle predicate);
std::shared_ptr<const Predicates> view_predicates(nb::handle predicates);

inline Model view_model(nb::handle model) {
  // Making the names anew would take as long as a tiny search.
  static const auto names = [] {
    const auto name = [](const char* text) { return nb::handle(PyUnicode_InternFromString(text)); };
    return std::array{name("pattern"), name("target"),  name("accepts"),   name("shape"),
                      name("domains"), name("induced"), name("injective"), name("ordering"),
                      name("absent"),  name("ranks"),   name("predicates")};
  }();
  const auto [pattern, target, accepts, shape, domains, induced, injective, ordering, absent, ranks,
              predicates] = names;
  const nb::object table = model.attr(accepts), loose = model.attr(absent),
                   parts = model.attr(predicates);
  return {view_adjacency(model.attr(pattern)),
          view_adjacency(model.attr(target)),
          view<uint8_t>(table),
          nb::cast<size_t>(table.attr(shape)[1]),
          view<Word>(model.attr(domains)),
          nb::cast<bool>(model.attr(induced)),
          nb::cast<bool>(model.attr(injective)),
          view_adjacency(model.attr(ordering)),
          loose.is_none() ? Adjacency() : view_adjacency(loose),
          view<int32_t>(model.attr(ranks)),
          nb::len(parts) ? view_predicates(parts) : nullptr};
}

inline Table view_table(nb::handle table) {
  return {view<Word>(table.attr("nodes")), view<NodeId>(table.attr("bounds")),
          nb::cast<NodeId>(table.attr("root"))};
}

inline nb::tuple to_python(OwnedTable&& table) {
  return nb::make_tuple(to_numpy(std::move(table.nodes)), to_numpy(std::move(table.bounds)),
                        table.root);
}

}  // namespace relbdd
