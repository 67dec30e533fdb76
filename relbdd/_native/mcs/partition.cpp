// Unmatched items that relate alike to all matched ones form a class, with a set from each side.
// A class can add no more pairs than its smaller set has, and that is the bound.
#include <map>

#include "core/interner.hpp"
#include "core/twins.hpp"
#include "mcs/sides.hpp"

namespace relbdd {
namespace {

// One side as bit sets.
struct Rows {
  Rows(Budget& budget, const Side& side, size_t words, Pulse& pulse)
      : any(budget, side.size(), 64 * words),
        twins(budget, side.size(), 64 * words),
        tagged(budget),
        runs(side.size()) {
    const Adjacency& graph = side.graph;
    const std::vector<int> next =
        twin_rings(graph, pulse, [&](int a, int b) { return side.labels[a] == side.labels[b]; });
    for (int v = 0; v < side.size(); ++v) {
      // With triangles, twins of the line graph need not be interchangeable.
      insert(twins[v], v);
      for (int w = next[v]; w != v && side.ends.empty(); w = next[w]) insert(twins[v], w);
      std::map<int, size_t> starts;
      graph.for_each(v, [&](int w, int tag) {
        const auto [at, is_new] = starts.try_emplace(tag, tagged.size());
        if (is_new) std::fill_n(tagged.extend(words), words, 0);
        insert(&tagged[at->second], w);
        insert(any[v], w);
      });
      runs[v].assign(starts.begin(), starts.end());
      pulse(side.size() + 16 * graph.degree(v));
    }
  }

  BitMatrix any, twins;
  Buffer<Word> tagged;
  std::vector<std::vector<std::pair<int, size_t>>> runs;  // Each tag, and where its row starts.
};

// kWords is the length of a set where that is known at compile time, else 0. kPlain: all tags are
// alike and there are no triangles to mind.
template <size_t kWords, bool kPlain>
class PartitionSearch {
 public:
  PartitionSearch(Budget& budget, const Side& first, const Side& second, size_t words,
                  bool connected)
      : budget_(budget),
        pulse_(budget),
        first_(first),
        second_(second),
        words_(words),
        connected_(connected),
        left_(budget, first, words, pulse_),
        right_(budget, second, words, pulse_),
        images_(first.size(), -1),
        near_(budget, first.size() + 1, 64 * words),
        barred_(budget, first.size(), 64 * words),
        saved_(budget) {
    levels_.reserve(first.size() + 2);
  }

  // Given `sets`, it collects those of `wanted` items and uses no shortcut that would skip one.
  Common run(int wanted, Interner* sets) {
    sets_ = sets;
    result_.images = images_;
    result_.size = sets ? wanted - 1 : 0;
    std::map<int, size_t> by_label;
    Word* classes = room(0, first_.size());
    for (int v = 0; v < first_.size(); ++v) {
      const auto [at, is_new] = by_label.try_emplace(first_.labels[v], by_label.size() * stride());
      if (is_new) std::fill_n(classes + at->second, stride(), 0);
      insert(classes + at->second, v);
    }
    for (int w = 0; w < second_.size(); ++w) {
      const auto at = by_label.find(second_.labels[w]);
      if (at != by_label.end()) insert(classes + at->second + words(), w);
    }
    int bound = 0;
    for (size_t i = 0; i < by_label.size(); ++i) bound += most(classes + i * stride());
    try {
      search(0, classes, classes + by_label.size() * stride(), bound);
      result_.upper_bound = result_.size;
    } catch (const TimeUp&) {
      if (sets) throw;
      result_.upper_bound = std::max(result_.upper_bound, result_.size);
    }
    return result_;
  }

 private:
  size_t words() const { return kWords ? kWords : words_; }
  size_t stride() const { return 2 * words(); }
  int count(const Word* set) const { return size_of(set, words()); }
  int most(const Word* both) const { return std::min(count(both), count(both + words())); }

  // The classes of one depth, after one set of scratch.
  Word* room(size_t depth, size_t classes) {
    if (depth == levels_.size()) levels_.emplace_back(budget_);
    levels_[depth].reserve((classes + 2) * stride());
    return levels_[depth].data() + words();
  }

  void search(int depth, Word* classes, Word* end, int bound) {
    ++result_.nodes;
    if (depth > result_.size) {
      if (sets_) return record_set();
      result_.size = depth;
      result_.images = images_;
    }
    Word* const values = classes - words();
    const size_t saved = saved_.size();
    while (bound > result_.size) {
      if (depth == 0) result_.upper_bound = bound;
      Word* const chosen = choose_class(depth, classes, end);
      if (!chosen) break;
      const int v = first_of(chosen);
      bound -= most(chosen);
      erase(chosen, v);
      if (!branch(depth, v, chosen, classes, end, values, bound)) break;
      // If an item like v were matched, v could be in its place.
      for (size_t i = 0; !sets_ && i < words(); ++i) chosen[i] &= ~left_.twins[v][i];
      if (depth == 0 && !sets_) erase_orbit(chosen, first_, v);
      bound += most(chosen);
    }
    for (; saved_.size() > saved; saved_.resize(saved_.size() - words() - 1)) {
      std::copy_n(saved_.end() - 1 - words(), words(), barred_[saved_.back()]);
    }
  }

  // Matches v with each value of its class. Returns false if nothing else need be tried.
  bool branch(int depth, int v, Word* chosen, Word* classes, Word* end, Word* values, int others) {
    Word* const right = chosen + words();
    const int bound = others + std::min(count(chosen) + 1, count(right));
    const size_t classes_now = (end - classes) / stride();
    Word* const next =
        room(depth + 1, kPlain ? 2 * classes_now : classes_now + first_.graph.degree(v) + 1);
    for (size_t i = 0; i < words(); ++i) values[i] = right[i] & ~barred_[v][i];
    for (size_t i = 0; connected_ && i < words(); ++i)
      near_[depth + 1][i] = near_[depth][i] | left_.any[v][i];
    for (size_t i = 0; i < words(); ++i) {
      while (values[i]) {
        const int w = i * 64 + lowest_bit(values[i]);
        erase(right, w);
        int child_bound = depth + 1;
        Word* const next_end = refine(v, w, classes, end, next, child_bound);
        insert(right, w);
        pulse_(4 + 4 * classes_now * words());
        if (child_bound > result_.size) {
          const bool is_free = kPlain && !sets_ && child_bound == bound &&
                               size_t(next_end - next) <= size_t(end - classes) &&
                               (depth > 0 || !connected_) && splits_nothing(v, w, classes, end);
          images_[v] = w;
          search(depth + 1, next, next_end, child_bound);
          images_[v] = -1;
          if (is_free || bound <= result_.size) return false;
        }
        for (size_t k = 0; k < words(); ++k) values[k] &= ~right_.twins[w][k];
        if (depth == 0) erase_orbit(values, second_, w);
        if (!sets_ && intersects(left_.twins[v], chosen, words())) bar_twins(v, w, chosen);
      }
    }
    return true;
  }

  void record_set() {
    scratch_.assign(words(), 0);
    for (size_t v = 0; v < images_.size(); ++v)
      scratch_[v >> 6] |= Word{images_[v] >= 0} << (v & 63);
    sets_->intern(scratch_.data());
  }

  // What v has tried with w, its twins need not.
  void bar_twins(int v, int w, const Word* left) {
    for_each(left_.twins[v], words(), [&](int twin) {
      if (!has(left, twin)) return;
      saved_.append(barred_[twin], words());
      saved_.push_back(twin);
      unite(barred_[twin], right_.twins[w], words());
    });
  }

  static void erase_orbit(Word* set, const Side& side, int v) {
    for (size_t other = 0; other < side.orbits.size(); ++other) {
      if (side.orbits[other] == side.orbits[v]) erase(set, other);
    }
  }

  // Then any matching can be changed, without loss, into one that pairs v with w.
  bool splits_nothing(int v, int w, const Word* classes, const Word* end) const {
    for (const Word* both = classes; both != end; both += stride()) {
      const int ours = size_of_intersection(both, left_.any[v], words());
      const int theirs = size_of_intersection(both + words(), right_.any[w], words());
      const bool all =
          ours == count(both) && theirs == count(both + words()) - has(both + words(), w);
      if (!all && ours + theirs > 0) return false;
    }
    return true;
  }

  // The class with the smallest larger side; for a connected subgraph, one that touches it.
  Word* choose_class(int depth, Word* classes, const Word* end) const {
    Word* best = nullptr;
    int least = INT32_MAX;
    for (Word* both = classes; both != end; both += stride()) {
      const int left = count(both), right = count(both + words());
      const bool open =
          left && right && (!connected_ || depth == 0 || intersects(both, near_[depth], words()));
      const int score = open ? std::max(left, right) : INT32_MAX;
      best = score < least ? both : best;
      least = std::min(score, least);
    }
    return best;
  }

  Word* refine(int v, int w, const Word* classes, const Word* end, Word* out, int& bound) {
    const size_t words = this->words();
    Word* const first = out;
    const auto keep = [&](const Word* both, const Word* ours, const Word* theirs, Word flip) {
      for (size_t i = 0; i < words; ++i) {
        out[i] = both[i] & (ours[i] ^ flip);
        out[words + i] = both[words + i] & (theirs[i] ^ flip);
      }
      const int pairs = most(out);
      bound += pairs;
      out += pairs ? 2 * words : 0;
    };
    for (const Word* both = classes; both != end; both += 2 * words) {
      keep(both, left_.any[v], right_.any[w], ~Word{0});
      if constexpr (kPlain) {
        keep(both, left_.any[v], right_.any[w], 0);
      } else if (intersects(both, left_.any[v], words)) {
        auto theirs = right_.runs[w].begin();
        for (const auto& [tag, start] : left_.runs[v]) {
          while (theirs != right_.runs[w].end() && theirs->first < tag) ++theirs;
          if (theirs == right_.runs[w].end() || theirs->first != tag) continue;
          keep(both, &left_.tagged[start], &right_.tagged[theirs->second], 0);
        }
      }
    }
    if (kPlain || first_.ends.empty() || bound <= result_.size) return out;
    for (const int other : first_.graph[v]) {
      if (images_[other] < 0) continue;
      scratch_.assign(2 * words, 0);
      first_.for_each_closing(v, other, [&](int c) { insert(scratch_.data(), c); });
      second_.for_each_closing(w, images_[other], [&](int c) { insert(&scratch_[words], c); });
      for (Word *both = first, *last = out; both != last; both += 2 * words) {
        if (!intersects(both, scratch_.data(), 2 * words)) continue;
        bound -= most(both);
        keep(both, scratch_.data(), &scratch_[words], 0);
        for (size_t i = 0; i < 2 * words; ++i) both[i] &= ~scratch_[i];
        bound += most(both);
      }
    }
    return out;
  }

  Budget& budget_;
  Pulse pulse_;
  const Side &first_, &second_;
  size_t words_;
  bool connected_;
  Rows left_, right_;
  std::vector<Vertex> images_;
  BitMatrix near_;    // By depth, the items next to a matched one.
  BitMatrix barred_;  // The values that an item need not try.
  Buffer<Word> saved_;
  std::vector<Buffer<Word>> levels_;
  std::vector<Word> scratch_;
  Interner* sets_ = nullptr;
  Common result_;
};

template <size_t kWords, bool kPlain>
Common run(Budget& budget, const Side& first, const Side& second, size_t words, bool connected,
           int wanted, Interner* sets) {
  return PartitionSearch<kWords, kPlain>(budget, first, second, words, connected).run(wanted, sets);
}

Common dispatch(Budget& budget, const Side& first, const Side& second, bool connected, int wanted,
                Interner* sets) {
  const size_t words = words_for(std::max({first.size(), second.size(), 1}));
  const bool plain = first.graph.tags.empty() && second.graph.tags.empty() && first.ends.empty();
  const auto chosen =
      words == 1 ? (plain ? run<1, true> : run<1, false>) : (plain ? run<0, true> : run<0, false>);
  return chosen(budget, first, second, words, connected, wanted, sets);
}

}  // namespace

Common partition_search(Budget& budget, const Side& first, const Side& second, bool connected) {
  return dispatch(budget, first, second, connected, 0, nullptr);
}

Buffer<Word> matchable_sets(Budget& budget, const Side& first, const Side& second, bool connected,
                            int size) {
  Interner sets(budget);
  sets.reset(words_for(first.size()), 0);
  dispatch(budget, first, second, connected, size, &sets);
  return std::move(sets.keys());
}

}  // namespace relbdd
