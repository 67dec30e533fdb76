// Reads a table of plain integers, which is what a large edge list is.
#pragma once

#include "core/buffer.hpp"

namespace relbdd {

// Every number of this many digits fits an int64_t.
constexpr int kMostDigits = 18;

// Appends the cells of lines that hold `width` integers each, skipping blank lines. A space as the
// separator stands for any run of spaces and tabs. Returns false at anything else, such as a zero
// in front of a number or more than 18 digits.
inline bool integer_table(Budget& budget, Span<char> text, char separator, size_t width,
                          Buffer<int64_t>& cells) {
  if (text.empty() || text.end()[-1] != '\n') return false;  // The last line feed stops every scan.
  Pulse pulse(budget);
  const char* at = text.begin();
  const auto skip_blanks = [&] {
    while (*at == ' ' || (*at == '\t' && separator != '\t')) ++at;
  };
  for (; at != text.end(); ++at) {
    pulse(width);
    skip_blanks();
    if (*at == '\n') continue;
    for (size_t column = 0; column < width; ++column) {
      if (column > 0 && separator != ' ') {
        if (*at++ != separator) return false;
        skip_blanks();
      }
      const bool negative = *at == '-';
      const char* const first = at += negative;
      uint64_t value = 0;
      while (*at >= '0' && *at <= '9') value = 10 * value + (*at++ - '0');
      const auto digits = at - first;
      if (digits == 0 || digits > kMostDigits || *at == '-') return false;
      if (*first == '0' && (digits > 1 || negative)) return false;
      cells.push_back(negative ? -static_cast<int64_t>(value) : static_cast<int64_t>(value));
      skip_blanks();
    }
    if (*at != '\n') return false;
  }
  return true;
}

}  // namespace relbdd
