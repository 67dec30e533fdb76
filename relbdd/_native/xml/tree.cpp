// Scans a document in one pass, checking that it is well formed, and answers for its tree.
#include "xml/tree.hpp"

#include <charconv>
#include <map>

namespace relbdd::xml {

namespace {

// Whatever is beyond ASCII passes for a letter.
constexpr std::array<bool, 256> kInName = [] {
  std::array<bool, 256> table{};
  for (int c = 0; c < 256; ++c) {
    table[c] = c >= 0x80 || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z') || (c >= '0' && c <= ':') ||
               c == '_' || c == '-' || c == '.';
  }
  return table;
}();

bool is_blank(uint32_t c) { return c == ' ' || c == '\n' || c == '\t' || c == '\r'; }

bool is_character(uint32_t point) {
  return is_blank(point) || (point > ' ' && point < 0xd800) ||
         (point >= 0xe000 && point < 0xfffe) || (point >= 0x10000 && point < 0x110000);
}

}  // namespace

class Scanner {
 public:
  Scanner(Tree& tree, std::string_view text, size_t most_depth)
      : tree_(tree), words_(tree.words_), text_(text), most_depth_(most_depth) {
    for (const auto& [tag, name, value] : tree.defaults_) {
      words_.append(value);
      defaults_[tag].push_back({tree.names_.add(name), words_.finish()});
    }
  }

  void run() {
    require(skip("<"));
    start_tag();
    while (!open_.empty()) {
      const bool is_leading = size_t(open_.back().element) + 1 == tree_.elements_.size();
      characters('<', is_leading);
      if (skip_remark()) continue;
      if (skip("![CDATA[")) {
        const std::string_view verbatim = up_to("]]>");
        if (is_leading) words_.append(verbatim);
        continue;
      }
      if (words_.is_begun()) tree_.elements_[open_.back().element].content = words_.finish();
      skip("/") ? end_tag() : start_tag();
    }
    for (skip_blanks(); at_ < text_.size(); skip_blanks()) require(skip("<") && skip_remark());
    tree_.elements_.push_back({at_, kNone, next_number(tree_.attributes_.size()), kNone, kNone});
  }

 private:
  struct Open {
    int32_t element;
    std::string_view tag;
    size_t outer_bindings;  // How many namespaces were declared outside this element.
  };
  // What a prefix stood for before an element declared it anew.
  struct Binding {
    int32_t prefix, hidden_word;
  };

  void require(bool is_well_formed) const {
    if (!is_well_formed) throw Fault{Fault::kSyntax, at_};
  }

  // No rule accepts a null, so every loop stops at the end of the text.
  unsigned char peek() const { return at_ < text_.size() ? text_[at_] : 0; }

  bool skip_blanks() {
    const size_t start = at_;
    while (is_blank(peek())) ++at_;
    return at_ > start;
  }

  bool skip(std::string_view mark) {
    const bool is_here = peek() == uint8_t(mark[0]) && text_.substr(at_, mark.size()) == mark;
    if (is_here) at_ += mark.size();
    return is_here;
  }

  // What comes before the mark. The scan goes on behind it.
  std::string_view up_to(std::string_view mark) {
    const size_t stop = text_.find(mark, at_);
    require(stop != text_.npos);
    const size_t start = std::exchange(at_, stop + mark.size());
    pulse_(at_ - start);
    return text_.substr(start, stop - start);
  }

  // A comment or a processing instruction, from behind its `<`.
  bool skip_remark() {
    const std::string_view end = skip("!--") ? "-->" : skip("?") ? "?>" : "";
    if (!end.empty()) up_to(end);
    return !end.empty();
  }

  std::string_view name() {
    const size_t start = at_;
    while (kInName[peek()]) ++at_;
    require(at_ > start);
    return text_.substr(start, at_ - start);
  }

  void start_tag() {
    const size_t offset = at_ - 1;
    if (open_.size() >= most_depth_) throw Fault{Fault::kNesting, offset};
    const std::string_view tag = name();
    open_.push_back({next_number(tree_.elements_.size()), tag, bindings_.size()});
    tree_.elements_.push_back({offset, tree_.names_.add(tag.substr(tag.rfind(':') + 1)),
                               next_number(tree_.attributes_.size()), kNone, kNone});
    while (skip_blanks() && kInName[peek()]) attribute();
    tree_.is_foreign_.push_back(is_foreign(tag));
    // Defaults go last, because the first attribute of a name counts.
    if (const auto found = defaults_.find(tag); found != defaults_.end()) {
      tree_.attributes_.append(found->second.data(), found->second.size());
      pulse_(found->second.size());
    }
    if (skip("/")) close();
    require(skip(">"));
  }

  void attribute() {
    const std::string_view spelling = name();
    const int32_t key = tree_.names_.add(spelling);
    while (last_owners_.size() <= size_t(key)) last_owners_.push_back(kNone);
    require(std::exchange(last_owners_[key], open_.back().element) != open_.back().element);
    skip_blanks();
    require(skip("="));
    skip_blanks();
    require(peek() == '"' || peek() == '\'');
    characters(text_[at_++], true);
    const int32_t word = words_.finish();
    tree_.attributes_.push_back({key, word});
    if (spelling == "xmlns") bind("", word);
    if (spelling.substr(0, 6) == "xmlns:") bind(spelling.substr(6), word);
  }

  void bind(std::string_view prefix, int32_t word) {
    const int32_t number = prefixes_.add(prefix);
    if (namespaces_.size() == size_t(number)) namespaces_.push_back(kNone);
    bindings_.push_back({number, std::exchange(namespaces_[number], word)});
  }

  // A prefix that was never declared counts as a namespace of its own.
  bool is_foreign(std::string_view tag) {
    const size_t colon = tag.rfind(':');
    const std::string_view prefix = tag.substr(0, colon == tag.npos ? 0 : colon);
    const int32_t number = prefixes_.find(prefix);
    const int32_t word = number == kNone ? kNone : namespaces_[number];
    const std::string_view space = word == kNone ? prefix : words_[word];
    if (open_.size() == 1) root_namespace_ = space;
    pulse_(space.size() / 16);
    // Under a root without a namespace, only a prefix makes an element foreign.
    if (space.empty() || (root_namespace_.empty() && prefix.empty())) return false;
    return space != root_namespace_;
  }

  void end_tag() {
    require(skip(open_.back().tag));
    skip_blanks();
    require(skip(">"));
    close();
  }

  void close() {
    tree_.elements_[open_.back().element].end = tree_.elements_.size();
    for (size_t k = bindings_.size(); k-- > open_.back().outer_bindings;) {
      namespaces_[bindings_[k].prefix] = bindings_[k].hidden_word;
    }
    bindings_.resize(open_.back().outer_bindings);
    open_.pop_back();
  }

  // Reads up to and over `stop`, and if asked to keep the text adds it to the current word.
  void characters(char stop, bool keep) {
    while (true) {
      const size_t start = at_;
      for (unsigned char c; (c = peek()) >= ' ' && c != stop && c != '<' && c != '&';) ++at_;
      pulse_(1 + at_ - start);
      if (keep) words_.append(text_.substr(start, at_ - start));
      const unsigned char c = peek();
      require(c == stop || c == '&' || is_blank(c));
      ++at_;
      if (c == stop) return;
      // In an attribute, XML makes a space of each tab and line feed.
      const uint32_t point = c == '&' ? reference() : stop == '<' ? c : ' ';
      if (keep) append_utf8(point);
    }
  }

  // The character of a reference, from behind its `&`. Only XML's own five entities are known.
  uint32_t reference() {
    constexpr std::pair<std::string_view, char> kPredefined[] = {
        {"amp;", '&'}, {"lt;", '<'}, {"gt;", '>'}, {"quot;", '"'}, {"apos;", '\''}};
    for (const auto& [known, letter] : kPredefined) {
      if (skip(known)) return letter;
    }
    if (!skip("#")) {
      name();
      throw Fault{skip(";") ? Fault::kEntity : Fault::kSyntax, at_};
    }
    const int base = skip("x") ? 16 : 10;
    uint32_t point = 0;
    const char* const first = text_.data();
    at_ = std::from_chars(first + at_, first + text_.size(), point, base).ptr - first;
    require(is_character(point) && skip(";"));
    return point;
  }

  void append_utf8(uint32_t point) {
    constexpr uint8_t kLeads[] = {0, 0xc0, 0xe0, 0xf0};
    int more = (point >= 0x80) + (point >= 0x800) + (point >= 0x10000);
    words_.append(static_cast<char>(kLeads[more] | point >> 6 * more));
    while (more--) words_.append(static_cast<char>(0x80 | (point >> 6 * more & 0x3f)));
  }

  Tree& tree_;
  Words& words_;
  std::string_view text_;
  size_t most_depth_, at_ = 0;
  Pulse pulse_{tree_.budget()};
  std::vector<Open> open_;
  Buffer<int32_t> last_owners_{tree_.budget()};  // By name, to notice a repeated attribute.
  Lexicon prefixes_{tree_.budget()};
  Buffer<int32_t> namespaces_{tree_.budget()};  // By prefix, the word that it now stands for.
  Buffer<Binding> bindings_{tree_.budget()};
  std::string root_namespace_;
  std::map<std::string_view, std::vector<Tree::Attribute>> defaults_;
};

Tree::Tree(Budget& budget, std::string_view text, size_t most_depth, std::vector<Default> defaults)
    : budget_(&budget),
      defaults_(std::move(defaults)),
      names_(budget),
      words_(budget),
      elements_(budget),
      is_foreign_(budget),
      attributes_(budget) {
  Scanner(*this, text, most_depth).run();
}

std::pair<Buffer<int32_t>, Buffer<int32_t>> Tree::find(Span<int32_t> parents, std::string_view tag,
                                                       bool deep) {
  Pulse pulse(*budget_);
  Buffer<int32_t> found(*budget_), owners(*budget_);
  const int32_t wanted = names_.find(tag);
  for (size_t i = 0; wanted != kNone && i < parents.size(); ++i) {
    const int32_t end = elements_[parents[i]].end;
    for (int32_t e = parents[i] + 1; e < end; e = deep ? e + 1 : elements_[e].end) {
      pulse();
      if (elements_[e].tag != wanted || (!deep && is_foreign_[e])) continue;
      found.push_back(e);
      owners.push_back(i);
    }
  }
  return {std::move(found), std::move(owners)};
}

Buffer<int32_t> Tree::attribute(Span<int32_t> elements, std::string_view name) {
  Pulse pulse(*budget_);
  Buffer<int32_t> found(*budget_, elements.size(), kNone);
  const int32_t wanted = names_.find(name);
  for (size_t i = 0; wanted != kNone && i < elements.size(); ++i) {
    const int32_t first = elements_[elements[i]].first_attribute;
    for (int32_t a = elements_[elements[i] + 1].first_attribute; a-- > first; pulse()) {
      if (attributes_[a].name == wanted) found[i] = attributes_[a].word;
    }
  }
  return found;
}

Buffer<int32_t> Tree::content(Span<int32_t> elements) const {
  Buffer<int32_t> found(*budget_);
  for (const int32_t e : elements) found.push_back(elements_[e].content);
  return found;
}

Buffer<uint8_t> Tree::have_children(Span<int32_t> elements) const {
  Buffer<uint8_t> flags(*budget_);
  for (const int32_t e : elements) flags.push_back(elements_[e].end > e + 1);
  return flags;
}

}  // namespace relbdd::xml
