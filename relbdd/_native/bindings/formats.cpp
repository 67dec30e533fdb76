// Binds formats/: the reader of delimited text.
#include "bindings/arrays.hpp"
#include "formats/columns.hpp"

namespace relbdd {
namespace {

nb::str to_text(const Buffer<char>& letters) {
  return letters.empty() ? nb::str("") : nb::str(letters.data(), letters.size());
}

nb::tuple cells_to_python(Cells&& cells) {
  return nb::make_tuple(to_numpy(std::move(cells.kinds)), to_numpy(std::move(cells.numbers)),
                        to_numpy(std::move(cells.words.codes)), to_text(cells.words.spellings));
}

}  // namespace

void bind_formats(nb::module_& module) {
  nb::class_<RowReader>(module, "RowReader")
      .def(
          "__init__",
          [](RowReader* self, Budget& budget, nb::bytes text, const std::string& separator) {
            new (self) RowReader(budget, view<char>(text), separator);
          },
          nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>())
      .def_prop_ro("fault", &RowReader::fault)
      .def_prop_ro("doubt", &RowReader::doubt)
      .def("rows",
           [](RowReader& self, Budget& budget, size_t bytes) {
             RowBatch batch = without_gil([&] { return read_rows(budget, self, bytes); });
             return nb::make_tuple(to_numpy(std::move(batch.lines)),
                                   to_numpy(std::move(batch.widths)), to_text(batch.cells));
           })
      .def("body", [](RowReader& self, Budget& budget, size_t first_row, size_t most_rows,
                      std::vector<std::string> header, std::vector<size_t> names,
                      std::vector<size_t> attributes, bool decimal_comma) {
        const BodyLayout layout{first_row, most_rows, header, names, attributes, decimal_comma};
        Body body = without_gil([&] { return read_body(budget, self, layout); });
        nb::list columns;
        for (Cells& cells : body.attributes) columns.append(cells_to_python(std::move(cells)));
        return nb::make_tuple(to_numpy(std::move(body.lines)), to_numpy(std::move(body.widths)),
                              cells_to_python(std::move(body.names)), columns);
      });
}

}  // namespace relbdd
