// The elements of an XML document in flat arrays, which are asked about many elements at a time.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "xml/words.hpp"

namespace relbdd::xml {

// Where the scan stopped, and why.
struct Fault {
  enum Cause { kSyntax, kEntity, kNesting } cause;
  size_t offset;
};

// A tag, an attribute, and the value that a DOCTYPE gives it.
using Default = std::array<std::string, 3>;

// Elements are numbered in the order of their start tags. A tag is known without its prefix.
// An element is foreign if it has a namespace that is not the root's.
class Tree {
 public:
  // `text` is UTF-8, starts with the root element, and outlives the tree. Throws a Fault.
  Tree(Budget& budget, std::string_view text, size_t most_depth, std::vector<Default> defaults);

  Budget& budget() const { return *budget_; }
  const Words& words() const { return words_; }
  std::string_view tag(int32_t element) const { return names_[elements_[element].tag]; }
  size_t offset(int32_t element) const { return elements_[element].offset; }

  // The children with this tag that are not foreign, or if `deep` the descendants with it in any
  // namespace; and for each the position of its ancestor in `parents`.
  std::pair<Buffer<int32_t>, Buffer<int32_t>> find(Span<int32_t> parents, std::string_view tag,
                                                   bool deep);
  // For each element a word, or kNone.
  Buffer<int32_t> attribute(Span<int32_t> elements, std::string_view name);
  // The same for the text before the first child.
  Buffer<int32_t> content(Span<int32_t> elements) const;
  Buffer<uint8_t> have_children(Span<int32_t> elements) const;

 private:
  friend class Scanner;

  struct Element {
    size_t offset;
    int32_t tag, first_attribute, content;
    int32_t end;  // The first element that is not within this one.
  };
  struct Attribute {
    int32_t name, word;
  };

  Budget* budget_;
  std::vector<Default> defaults_;  // `names_` has views of them.
  Lexicon names_;
  Words words_;
  Buffer<Element> elements_;    // One more than there are, to end the attributes of the last.
  Buffer<uint8_t> is_foreign_;  // By element.
  Buffer<Attribute> attributes_;
};

}  // namespace relbdd::xml
