// Splits delimited text into rows of cells.
#pragma once

#include <cctype>
#include <string>
#include <string_view>

#include "core/buffer.hpp"
#include "formats/numbers.hpp"

namespace relbdd {

// A longer cell most likely comes from a stray quote.
constexpr size_t kMostCellCharacters = 131072;

// The bytes of the blank that starts here, else 0. Blanks are those of Unicode, less the line feed.
inline size_t any_blank_at(const char* at) {
  const auto byte = [at](int i) { return static_cast<unsigned char>(at[i]); };
  if (byte(0) <= ' ') return byte(0) >= 0x1c || (byte(0) >= '\t' && byte(0) <= '\r' && *at != '\n');
  if (byte(0) == 0xc2) return byte(1) == 0x85 || byte(1) == 0xa0 ? 2 : 0;
  if (byte(0) < 0xe1 || byte(0) > 0xe3 || byte(1) < 0x80) return 0;
  const int code = (byte(0) & 0xf) << 12 | (byte(1) & 0x3f) << 6 | (byte(2) & 0x3f);
  const bool blank = code == 0x1680 || (code >= 0x2000 && code <= 0x200a) || code == 0x2028 ||
                     code == 0x2029 || code == 0x202f || code == 0x205f || code == 0x3000;
  return blank && byte(2) >= 0x80 ? 3 : 0;
}

// Most bytes are printable ASCII, which one comparison settles.
inline bool is_printable(char byte) { return static_cast<signed char>(byte) > ' '; }
inline size_t blank_at(const char* at) { return is_printable(*at) ? 0 : any_blank_at(at); }

inline bool continues_character(char byte) { return (byte & 0xc0) == 0x80; }

// Reads UTF-8 text whose last line feed stops every scan. A space as the separator stands for any
// run of blanks. Comments, and rows with nothing in any cell, are passed over.
class RowReader {
 public:
  RowReader(Budget& budget, Span<char> text, std::string_view separator)
      : pulse_(budget),
        at_(text.begin()),
        end_(text.end()),
        separator_(separator),
        by_blanks_(separator == " "),
        cells_(budget),
        unquoted_(budget) {
    while (end_ != at_ && end_[-1] != '\n') --end_;
  }

  // False at the end of the text, or at a fault.
  bool next() {
    while (at_ != end_ && !faulty_) {
      line_ = next_line_++;
      cells_.clear();
      escaped_ = false;
      const char* const start = at_;
      if (is_comment() || is_declaration()) {
        at_ = line_end();
      } else if (by_blanks_) {
        split_at_blanks();
      } else {
        faulty_ = !split_at_separator();
      }
      if (faulty_) break;
      pulse_(++at_ - start);
      if (escaped_) undouble_quotes(at_ - start);
      for (const Cell& cell : cells_) {
        if (!cell.text.empty()) return started_ = true;
      }
    }
    return false;
  }

  // Reads the next line if it is `count` plain integers without signs, one separator apart. The
  // largest files have only such lines, and need no cells to be made of them.
  bool next_integers(int64_t* values, size_t count) {
    if (at_ == end_ || faulty_ || separator_.size() > 1) return false;
    const char separator = separator_[0], other = by_blanks_ ? '\t' : separator;
    const char* at = at_;
    for (size_t k = 0; k < count; ++k, ++at) {
      const char* const first = at;
      uint64_t value = 0;
      for (; is_digit(*at); ++at) value = 10 * value + (*at - '0');
      const size_t digits = at - first;
      if (!digits || digits > kMostDigits || (*first == '0' && digits > 1)) return false;
      if (k + 1 == count ? *at != '\n' : *at != separator && *at != other) return false;
      values[k] = value;
    }
    pulse_(at - at_);
    at_ = at;
    line_ = next_line_++;
    return started_ = true;
  }

  size_t size() const { return cells_.size(); }
  // Unquoted and trimmed; empty beyond the row's end. It lasts until the next row is read.
  std::string_view operator[](size_t i) const { return i < size() ? cells_[i].text : ""; }
  int64_t line() const { return line_; }
  // The line of the row with a cell that is badly quoted or too long, else 0.
  int64_t fault() const { return faulty_ ? line_ : 0; }
  // The first line among the rows that is a comment, but could be a row; else 0.
  int64_t doubt() const { return doubt_; }

 private:
  struct Cell {
    std::string_view text;
    bool quoted;
  };

  static const char* after_blanks(const char* at) {
    while (const size_t bytes = blank_at(at)) at += bytes;
    return at;
  }

  static std::string_view trimmed(const char* first, const char* last) {
    while (first < last && (*first == '\n' || blank_at(first))) {
      first += std::max<size_t>(blank_at(first), 1);
    }
    while (first < last) {
      const char* lead = last - 1;
      while (lead > first && continues_character(*lead)) --lead;
      if (*lead != '\n' && !blank_at(lead)) return {first, size_t(last - first)};
      last = lead;
    }
    return "";
  }

  const char* line_end() const {
    return static_cast<const char*>(std::memchr(at_, '\n', end_ - at_));
  }
  std::string_view rest_of_line() const { return {at_, size_t(line_end() - at_)}; }

  bool at_separator() const {
    return *at_ == separator_[0] &&
           (separator_.size() == 1 ||
            std::string_view(at_, end_ - at_).substr(0, separator_.size()) == separator_);
  }

  bool is_comment() {
    const char* const first = after_blanks(at_);
    if (*first != '#' && *first != '%') return first[0] == '/' && first[1] == '/';
    const unsigned char second = first[1];
    if (started_ && !doubt_ && first == at_ && !by_blanks_ &&
        (second >= 0x80 || second == '_' || std::isalnum(second)) &&
        rest_of_line().find(separator_) != std::string_view::npos) {
      doubt_ = line_;
    }
    return true;
  }

  // Excel's way to name the separator: sep=;
  bool is_declaration() const {
    const char* at = at_ + (*at_ == '"');
    if (*at != 's' || std::string_view(at, end_ - at).substr(0, 4) != "sep=") return false;
    if (*(at += 4) == '\n') return false;
    while (continues_character(*++at));
    return *after_blanks(at + (*at == '"')) == '\n';
  }

  // The quote that closes the one at `at_`, or else `limit`.
  const char* closing_quote(const char* limit) {
    const char* at = std::find(at_ + 1, limit, '"');
    for (; at != limit && at[1] == '"'; escaped_ = true) at = std::find(at + 2, limit, '"');
    return at;
  }

  bool split_at_separator() {
    for (;; at_ += separator_.size()) {
      while (*at_ == ' ') ++at_;
      const bool quoted = *at_ == '"';
      const char *const first = at_ + quoted, *last;
      if (quoted) {
        if ((last = closing_quote(end_)) == end_) return false;
        next_line_ += std::count(first, last, '\n');
        for (at_ = last + 1; *at_ == ' ';) ++at_;
        if (*at_ != '\n' && !at_separator()) return false;
      } else {
        while (*at_ != '\n' && !at_separator()) ++at_;
        last = at_;
      }
      if (size_t(last - first) > kMostCellCharacters &&
          size_t(last - first - std::count_if(first, last, continues_character)) >
              kMostCellCharacters) {
        return false;
      }
      cells_.push_back({trimmed(first, last), quoted});
      pulse_();
      if (*at_ == '\n') return true;
    }
  }

  void split_at_blanks() {
    const auto ends_word = [](const char* at) {
      return !is_printable(*at) && (*at == '\n' || blank_at(at));
    };
    const char* const stop = line_end();
    while ((at_ = after_blanks(at_)) != stop) {
      pulse_();
      const char* const first = at_;
      if (*first == '#' && (size() >= 2 || ends_word(first + 1))) break;
      if (*first == '{' && size() == 2) {  // The dict of attributes that NetworkX writes.
        cells_.push_back({trimmed(first, stop), false});
        break;
      }
      const char* const closing = *first == '"' ? closing_quote(stop) : stop;
      if (closing != stop && ends_word(closing + 1)) {
        cells_.push_back({trimmed(first + 1, closing), true});
        at_ = closing + 1;
      } else {
        while (!ends_word(at_)) ++at_;
        cells_.push_back({{first, size_t(at_ - first)}, false});
      }
    }
    at_ = stop;
  }

  void undouble_quotes(size_t row_bytes) {
    unquoted_.resize(row_bytes);
    char* out = unquoted_.data();
    for (Cell& cell : cells_) {
      if (!cell.quoted) continue;
      const char* const first = out;
      for (size_t i = 0; i < cell.text.size(); i += 1 + (cell.text[i] == '"')) {
        *out++ = cell.text[i];
      }
      cell.text = {first, size_t(out - first)};
    }
  }

  Pulse pulse_;
  const char *at_, *end_;
  std::string separator_;
  bool by_blanks_;
  Buffer<Cell> cells_;
  Buffer<char> unquoted_;
  int64_t line_ = 0, next_line_ = 1, doubt_ = 0;
  bool started_ = false, escaped_ = false, faulty_ = false;
};

}  // namespace relbdd
