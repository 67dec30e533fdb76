// Binds xml/: the tree of a document.
#include <nanobind/stl/string_view.h>

#include "bindings/arrays.hpp"
#include "xml/tree.hpp"

namespace relbdd {

void bind_xml(nb::module_& module) {
  using xml::Tree;

  nb::class_<Tree>(module, "XmlTree")
      .def(
          "__init__",
          [](Tree* self, Budget& budget, nb::handle data, size_t most_depth,
             const std::vector<xml::Default>& defaults) {
            const Span<char> bytes = view<char>(data);
            const std::string_view text(bytes.data(), bytes.size());
            try {
              without_gil([&] { new (self) Tree(budget, text, most_depth, defaults); });
            } catch (const xml::Fault& fault) {
              const nb::tuple details = nb::make_tuple(static_cast<int>(fault.cause), fault.offset);
              PyErr_SetObject(PyExc_ValueError, details.ptr());
              throw nb::python_error();
            }
          },
          nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>())
      .def("tag", &Tree::tag)
      .def("offset", &Tree::offset)
      .def("find",
           [](Tree& tree, nb::handle parents, std::string_view tag, bool deep) {
             const auto within = view<int32_t>(parents);
             auto [found, owners] = without_gil([&] { return tree.find(within, tag, deep); });
             return nb::make_tuple(to_numpy(std::move(found)), to_numpy(std::move(owners)));
           })
      .def("attribute",
           [](Tree& tree, nb::handle elements, std::string_view name) {
             const auto asked = view<int32_t>(elements);
             return to_numpy(without_gil([&] { return tree.attribute(asked, name); }));
           })
      .def("content",
           [](const Tree& tree, nb::handle elements) {
             return to_numpy(tree.content(view<int32_t>(elements)));
           })
      .def("have_children",
           [](const Tree& tree, nb::handle elements) {
             return to_numpy(tree.have_children(view<int32_t>(elements)));
           })
      .def("codes",
           [](const Tree& tree, nb::handle words) {
             const auto asked = view<int32_t>(words);
             return to_numpy(without_gil([&] { return tree.words().codes(asked); }));
           })
      .def("strings",
           [](const Tree& tree, nb::handle words) {
             Pulse pulse(tree.budget());
             nb::list strings;
             for (const int32_t word : view<int32_t>(words)) {
               pulse(16);
               strings.append(word == xml::kNone ? nb::none() : nb::cast(tree.words()[word]));
             }
             return strings;
           })
      .def("numbers", [](const Tree& tree, nb::handle words, nb::handle whole) {
        const auto asked = view<int32_t>(words);
        const auto flags = view<uint8_t>(whole);
        Buffer<double> values(tree.budget());
        const bool read = without_gil([&] { return tree.words().numbers(asked, flags, values); });
        return read ? to_numpy(std::move(values)) : nb::object(nb::none());
      });
}

}  // namespace relbdd
