// The numbers that a cell may spell, by the rules of relbdd/formats/values.py.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <string>
#include <string_view>

namespace relbdd {

// Every number of this many digits fits an int64_t.
constexpr size_t kMostDigits = 18;

inline bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

// An integer that prints as it was written, so not 007 or +7.
inline std::optional<int64_t> plain_integer(std::string_view cell) {
  const bool negative = !cell.empty() && cell[0] == '-';
  cell.remove_prefix(negative);
  if (cell.empty() || cell.size() > kMostDigits) return {};
  if (cell[0] == '0' && (cell.size() > 1 || negative)) return {};
  int64_t value = 0;
  for (const char letter : cell) {
    if (!is_digit(letter)) return {};
    value = 10 * value + (letter - '0');
  }
  return negative ? -value : value;
}

// Reads numbers that have a decimal mark or an exponent, correctly rounded.
class DecimalReader {
 public:
  explicit DecimalReader(bool decimal_comma) : comma_(decimal_comma) {}

  std::optional<double> operator()(std::string_view cell) {
    const auto skip = [&](char one, char other) {
      const bool found = !cell.empty() && (cell[0] == one || cell[0] == other);
      cell.remove_prefix(found);
      return found;
    };
    const auto sign = [&] { return !skip('+', '+') && skip('-', '-') ? -1 : 1; };
    const auto digits = [&] {
      size_t count = 0;
      while (count < cell.size() && is_digit(cell[count])) ++count;
      const std::string_view run = cell.substr(0, count);
      cell.remove_prefix(count);
      return run;
    };
    const int factor = sign();
    const std::string_view whole = digits();
    const bool marked = skip('.', comma_ ? ',' : '.');
    const std::string_view fraction = digits();
    if (whole.empty() && fraction.empty()) return {};
    int64_t exponent = 0;
    if (skip('e', 'E')) {
      const int direction = sign();
      const std::string_view power = digits();
      if (power.empty()) return {};
      for (const char digit : power) exponent = std::min(10 * exponent + (digit - '0'), kBeyond);
      exponent *= direction;
    } else if (!marked) {
      return {};
    }
    if (!cell.empty()) return {};
    return factor * scaled(whole, fraction, exponent - int64_t(fraction.size()));
  }

 private:
  static constexpr int64_t kBeyond = int64_t{1} << 40;  // No cell has digits to make up for it.
  // Up to these, digits and power of ten are exact doubles, so one division rounds correctly.
  static constexpr size_t kExactDigits = 15;
  static constexpr int64_t kExactPower = 22;

  double scaled(std::string_view whole, std::string_view fraction, int64_t exponent) {
    spelling_.assign(whole).append(fraction);
    if (spelling_.size() <= kExactDigits && exponent <= 0 && exponent >= -kExactPower) {
      double value = 0, power = 1;
      for (const char digit : spelling_) value = 10 * value + (digit - '0');
      for (; exponent < 0; ++exponent) power *= 10;
      return value / power;
    }
    // Without a decimal mark, the locale has no say.
    spelling_.append("e").append(std::to_string(exponent));
    return std::strtod(spelling_.c_str(), nullptr);
  }

  bool comma_;
  std::string spelling_;
};

}  // namespace relbdd
