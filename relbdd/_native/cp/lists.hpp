// The candidates of each pattern vertex as a sorted list, which choices narrow and retreats
// restore.
#pragma once

#include "core/model.hpp"
#include "cp/blame.hpp"

namespace relbdd {

struct List {
  size_t first = 0;
  int size = -1;   // -1 until a choice has narrowed it.
  int usable = 0;  // Those that were not taken when the list was made.
  int open = 0;    // The vertex's neighbours that have no image.
  Blame blame = 0;

  bool is_made() const { return size >= 0; }
};

class Lists {
 public:
  struct Mark {
    size_t changes, values;
  };

  Lists(Budget& budget, const Model& model, Pulse& pulse)
      : model_(model),
        pulse_(pulse),
        lists_(model.pattern_size()),
        trail_(budget),
        values_(budget),
        is_listed_(budget, model.target_size()) {
    for (int u = 0; u < model.pattern_size(); ++u) lists_[u].open = model.pattern.degree(u);
  }

  const List& operator[](int u) const { return lists_[u]; }
  Span<Vertex> values(int u) const {
    return {values_.data() + lists_[u].first, size_t(lists_[u].size)};
  }

  Mark mark() const { return {trail_.size(), values_.size()}; }
  void restore(Mark mark) {
    for (; trail_.size() > mark.changes; trail_.pop_back())
      lists_[trail_.back().vertex] = trail_.back().before;
    values_.resize(mark.values);
  }

  void fill_from_domain(int u) {
    List& list = changed(u);
    list.first = values_.size();
    for_each(model_.domain(u), model_.words(), [&](Vertex v) { values_.push_back(v); });
    list.usable = list.size = values_.size() - list.first;
    pulse_(model_.words() + list.size);
  }

  // The values need not be sorted if the list is never narrowed by a row.
  void fill(int u, Span<Vertex> values, Blame blame) {
    List& list = changed(u);
    list.blame = blame;
    list.first = values_.size();
    values_.append(values.data(), list.usable = list.size = values.size());
    pulse_(list.size);
  }

  // Keeps the candidates that `keep(values, count)` moves to the front. Returns whether any is
  // left.
  template <class Keep>
  bool filter(int u, Blame blame, Keep&& keep) {
    List& list = changed(u);
    const size_t first = values_.size();
    Vertex* const begin = values_.extend(list.size);
    std::copy_n(values_.data() + list.first, list.size, begin);
    const int size = keep(begin, list.size);
    values_.resize(first + size);
    if (size != list.size) list.blame |= blame;
    // Some of them may be taken. The number of usable ones only guides the order, and may be high.
    list = {first, size, std::min(list.usable, size), list.open, list.blame};
    return size > 0;
  }

  // Keeps the candidates that are in `row`, at a place that `fits`. Returns whether one `is_free`.
  template <class Fits, class IsFree>
  bool narrow(int u, bool by_neighbour, Blame blame, Span<Vertex> row, Fits&& fits,
              IsFree&& is_free) {
    List& list = changed(u);
    const size_t first = values_.size();
    Vertex *const begin = values_.extend(row.size() + 1), *end = begin;
    if (list.is_made()) {
      end = intersect(row, values(u), fits, begin);
    } else {
      const Word* domain = model_.domain(u);
      for (size_t i = 0; i < row.size(); ++i) {
        *end = row[i];
        end += has(domain, row[i]) & fits(i);
      }
      pulse_(row.size());
    }
    const int size = end - begin;
    values_.resize(first + size);
    // A row that rules nothing out is not to blame.
    if (size != list.size) list.blame |= blame;
    list = {first, size, int(std::count_if(begin, end, is_free)), list.open - by_neighbour,
            list.blame};
    return list.usable > 0;
  }

 private:
  struct Change {
    int vertex;
    List before;
  };

  // Returns the end of what it wrote. Marking is several times quicker than merging.
  template <class Fits>
  Vertex* intersect(Span<Vertex> row, Span<Vertex> list, Fits&& fits, Vertex* out) {
    if (row.size() > kHeadsPerLookUp * list.size()) {
      for (const Vertex v : list) {
        const size_t i = place_in(row, v);
        *out = v;
        out += row[i] == v && fits(i);
      }
      pulse_(kHeadsPerLookUp * list.size());
    } else if (list.size() > kHeadsPerLookUp * row.size()) {
      for (size_t i = 0; i < row.size(); ++i) {
        *out = row[i];
        out += list[place_in(list, row[i])] == row[i] && fits(i);
      }
      pulse_(kHeadsPerLookUp * row.size());
    } else {
      uint8_t* const is_listed = is_listed_.data();
      for (const Vertex v : list) is_listed[v] = 1;
      for (size_t i = 0; i < row.size(); ++i) {
        *out = row[i];
        out += is_listed[row[i]] & fits(i);
      }
      for (const Vertex v : list) is_listed[v] = 0;
      pulse_(row.size() + 2 * list.size());
    }
    return out;
  }

  List& changed(int u) {
    trail_.push_back({u, lists_[u]});
    return lists_[u];
  }

  const Model& model_;
  Pulse& pulse_;
  std::vector<List> lists_;
  Buffer<Change> trail_;
  Buffer<Vertex> values_;
  Buffer<uint8_t> is_listed_;  // All 0 between calls.
};

}  // namespace relbdd
