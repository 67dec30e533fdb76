// Pieces of text that are known by their numbers, so that Python needs no object for each.
#pragma once

#include <cstdlib>
#include <limits>
#include <string_view>

#include "core/buffer.hpp"

namespace relbdd::xml {

constexpr int32_t kNone = -1;

// The number of the next entry of a table that has `size`.
inline int32_t next_number(size_t size) {
  if (size >= size_t{std::numeric_limits<int32_t>::max()}) throw OutOfMemory();
  return static_cast<int32_t>(size);
}

// Numbers texts in the order in which they are first seen. It keeps views of them, not copies.
class Lexicon {
 public:
  explicit Lexicon(Budget& budget) : pulse_(budget), texts_(budget), slots_(budget, 64, kNone) {}

  int32_t find(std::string_view text) { return slot(text); }

  int32_t add(std::string_view text) {
    if (2 * texts_.size() >= slots_.size()) {
      slots_.assign(2 * slots_.size(), kNone);
      for (size_t i = 0; i < texts_.size(); ++i) slot(texts_[i]) = i;
    }
    int32_t& number = slot(text);
    if (number == kNone) {
      number = next_number(texts_.size());
      texts_.push_back(text);
    }
    return number;
  }

  std::string_view operator[](int32_t number) const { return texts_[number]; }

 private:
  int32_t& slot(std::string_view text) {
    for (size_t at = std::hash<std::string_view>()(text);; ++at) {
      pulse_(4);
      int32_t& number = slots_[at & (slots_.size() - 1)];
      if (number == kNone || texts_[number] == text) return number;
    }
  }

  Pulse pulse_;
  Buffer<std::string_view> texts_;
  Buffer<int32_t> slots_;
};

class Words {
 public:
  explicit Words(Budget& budget) : budget_(&budget), letters_(budget), starts_(budget, 1) {}

  // Adds to the word that `finish` will end.
  void append(std::string_view text) { letters_.append(text.data(), text.size()); }
  void append(char letter) { letters_.push_back(letter); }
  bool is_begun() const { return letters_.size() > starts_.end()[-1]; }

  int32_t finish() {
    letters_.push_back('\0');  // For strtod.
    starts_.push_back(letters_.size());
    return next_number(starts_.size() - 2);
  }

  std::string_view operator[](int32_t word) const {
    return {letters_.data() + starts_[word], starts_[word + 1] - starts_[word] - 1};
  }

  // Equal words get one code, in order of first appearance. kNone stays as it is.
  Buffer<int32_t> codes(Span<int32_t> words) const {
    Lexicon lexicon(*budget_);
    Buffer<int32_t> codes(*budget_);
    for (const int32_t word : words) {
      codes.push_back(word == kNone ? kNone : lexicon.add((*this)[word]));
    }
    return codes;
  }

  // Appends the values, with 0 for kNone. Returns false unless each is a decimal number, and
  // where `whole` says so an integer that a double holds exactly.
  bool numbers(Span<int32_t> words, Span<uint8_t> whole, Buffer<double>& values) const {
    Pulse pulse(*budget_);
    for (size_t i = 0; i < words.size(); ++i) {
      pulse(16);
      values.push_back(0);
      if (words[i] != kNone && !parse((*this)[words[i]], whole[i], values.back())) return false;
    }
    return true;
  }

 private:
  static bool parse(std::string_view word, bool whole, double& value) {
    constexpr size_t kExactDigits = std::numeric_limits<double>::digits10;
    // Left to itself, strtod would also take hexadecimals, and the comma of a locale.
    const auto is_foreign = [](char c) { return c == 'x' || c == 'X' || c == ',' || c == '('; };
    if (whole ? word.size() > kExactDigits : std::any_of(word.begin(), word.end(), is_foreign)) {
      return false;
    }
    char* stop;
    value = whole ? std::strtoll(word.data(), &stop, 10) : std::strtod(word.data(), &stop);
    return !word.empty() && stop == word.data() + word.size();
  }

  Budget* budget_;
  Buffer<char> letters_;
  Buffer<size_t> starts_;
};

}  // namespace relbdd::xml
