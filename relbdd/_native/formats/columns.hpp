// Reads the body of a table into typed columns, with text as codes.
#pragma once

#include <vector>

#include "formats/numbers.hpp"
#include "formats/rows.hpp"
#include "formats/words.hpp"

namespace relbdd {

// Each cell has a kind, and by its kind the next entry of `numbers` or of `words.codes`.
struct Cells {
  enum Kind : uint8_t { kBlank, kInteger, kDecimal, kText };

  explicit Cells(Budget& budget) : kinds(budget), numbers(budget), words(budget) {}

  void add(int64_t integer) {
    kinds.push_back(kInteger);
    numbers.push_back(integer);
  }

  void add_integers(const int64_t* row, const std::vector<size_t>& columns) {
    uint8_t* kind = kinds.extend(columns.size());
    int64_t* number = numbers.extend(columns.size());
    for (const size_t column : columns) {
      *kind++ = kInteger;
      *number++ = row[column];
    }
  }

  // Without `decimals`, such a number stays text, as it must in a name.
  void add(std::string_view cell, DecimalReader* decimals) {
    if (cell.empty()) {
      kinds.push_back(kBlank);
    } else if (const auto integer = plain_integer(cell)) {
      add(*integer);
    } else if (const auto decimal = decimals ? (*decimals)(cell) : std::nullopt) {
      kinds.push_back(kDecimal);
      std::memcpy(numbers.extend(1), &*decimal, sizeof(double));
    } else {
      kinds.push_back(kText);
      words.add(cell);
    }
  }

  Buffer<uint8_t> kinds;
  Buffer<int64_t> numbers;  // Of a decimal, the bits of its double.
  Words words;
};

struct BodyLayout {
  size_t first_row, most_rows;
  std::vector<std::string> header;  // A row that repeats it is passed over.
  std::vector<size_t> names, attributes;
  bool decimal_comma;
};

struct Body {
  explicit Body(Budget& budget) : lines(budget), widths(budget), names(budget) {}

  Buffer<int64_t> lines;
  Buffer<int32_t> widths;  // The cells of a row, less empty ones beyond the columns asked for.
  Cells names;             // Row by row, so that all columns of names share their codes.
  std::vector<Cells> attributes;
};

inline Body read_body(Budget& budget, RowReader& row, const BodyLayout& layout) {
  Body body(budget);
  Pulse pulse(budget);
  DecimalReader decimals(layout.decimal_comma);
  for (size_t k = 0; k < layout.attributes.size(); ++k) body.attributes.emplace_back(budget);
  const size_t columns = layout.names.size() + layout.attributes.size();
  const auto repeats_header = [&] {
    size_t k = 0;
    while (k < layout.header.size() && row[k] == layout.header[k]) ++k;
    return k == layout.header.size() && k == row.size();
  };
  for (size_t skipped = 0; skipped < layout.first_row && row.next();) ++skipped;
  size_t span = 0;
  for (const size_t column : layout.names) span = std::max(span, column + 1);
  for (const size_t column : layout.attributes) span = std::max(span, column + 1);
  std::vector<int64_t> integers(span);
  // A header of integers could be repeated by such a row, which only its cells would show.
  const bool by_integers = span && (layout.header.empty() || !plain_integer(layout.header[0]));
  while (body.lines.size() < layout.most_rows) {
    if (by_integers && row.next_integers(integers.data(), span)) {
      body.lines.push_back(row.line());
      body.widths.push_back(span);
      body.names.add_integers(integers.data(), layout.names);
      for (size_t k = 0; k < layout.attributes.size(); ++k) {
        body.attributes[k].add(integers[layout.attributes[k]]);
      }
      continue;
    }
    if (!row.next()) break;
    if (repeats_header()) continue;
    size_t width = row.size();
    while (width > columns && row[width - 1].empty()) --width;
    body.lines.push_back(row.line());
    body.widths.push_back(width);
    for (const size_t column : layout.names) body.names.add(row[column], nullptr);
    for (size_t k = 0; k < layout.attributes.size(); ++k) {
      body.attributes[k].add(row[layout.attributes[k]], &decimals);
    }
    pulse(columns);
  }
  body.names.words.flush();
  for (Cells& cells : body.attributes) cells.words.flush();
  return body;
}

// Some rows as text: each cell is ended by a zero byte.
struct RowBatch {
  explicit RowBatch(Budget& budget) : lines(budget), widths(budget), cells(budget) {}

  Buffer<int64_t> lines;
  Buffer<int32_t> widths;
  Buffer<char> cells;
};

// Reads rows until they hold so many bytes.
inline RowBatch read_rows(Budget& budget, RowReader& row, size_t bytes) {
  RowBatch batch(budget);
  while (batch.cells.size() < bytes && row.next()) {
    batch.lines.push_back(row.line());
    batch.widths.push_back(row.size());
    for (size_t k = 0; k < row.size(); ++k) {
      batch.cells.append(row[k].data(), row[k].size());
      batch.cells.push_back('\0');
    }
  }
  return batch;
}

}  // namespace relbdd
