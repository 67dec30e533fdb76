// The search for connected sets, which tallies all the choices of a last vertex together.
#include "motifs/listing.hpp"

#include "motifs/tallies.hpp"

namespace relbdd {
namespace {

constexpr int kLargestSet = 7, kLargestSetWithOrbits = 5;
// Choosing a vertex costs about as much as reading this many candidates, for mispredicted branches.
constexpr size_t kWorkPerChoice = 16;

// The digits that join a vertex to the chosen ones. Stores to bytes could alias every pointer.
using Joins = uint16_t;

// The sets that differ only in their last vertex, which is any of `candidates`.
struct Family {
  const Vertex* chosen;
  size_t code;  // With 0 for the digits of the last vertex.
  Span<Vertex> candidates;
  const Joins* joins;
};

// One thread's search. A set is reached from its highest vertex, the root.
template <class Credit>
class Lister {
 public:
  Lister(Budget& budget, const Listing& listing, std::atomic<uint64_t>& work, Credit credit)
      : listing_(listing),
        all_work_(work),
        credit_(credit),
        pulse_(budget),
        joins_(budget, listing.target.size()),
        candidates_(budget, listing.target.size() + 1) {}

  void list_from(Vertex root) {
    if (!has_given_up_) choose(root, 0, 0, 0, 0);
  }

  void report_work() {
    has_given_up_ = (all_work_ += pulse_.work() - reported_) > listing_.most_work;
    reported_ = pulse_.work();
  }

 private:
  // Adds v to the `depth` chosen vertices. The candidates from `first` to `end` may follow it, and
  // so may its neighbours that are joined to no chosen vertex.
  void choose(Vertex v, int depth, size_t code, size_t first, size_t end) {
    const Adjacency& target = listing_.target;
    const int shift = depth * listing_.digit_bits;
    Joins* const joins = joins_.data();
    Vertex* const candidates = candidates_.data();
    chosen_[depth] = v;
    const Vertex root = chosen_[0];
    const int64_t start = target.offsets[v], last = target.offsets[v + 1];
    int64_t stop = start;
    for (; stop < last && target.heads[stop] < root; ++stop) {
      const Vertex w = target.heads[stop];
      candidates[end] = w;
      end += !joins[w];
      joins[w] |= (target.tag(stop) + 1) << shift;
    }
    code <<= shift + listing_.digit_bits;
    pulse_(kWorkPerChoice + (stop - start) + (end - first));
    if (pulse_.work() - reported_ > kWorkBetweenPolls) report_work();
    if (depth + 2 == listing_.size) {
      credit_(Family{chosen_, code, {candidates + first, end - first}, joins});
    } else {
      for (size_t i = first; i < end && !has_given_up_; ++i) {
        choose(candidates[i], depth + 1, code | joins[candidates[i]], i + 1, end);
      }
    }
    for (int64_t e = start; e < stop; ++e) joins[target.heads[e]] &= (1 << shift) - 1;
  }

  const Listing listing_;
  std::atomic<uint64_t>& all_work_;
  Credit credit_;
  Pulse pulse_;
  Buffer<Joins> joins_;
  Buffer<Vertex> candidates_;
  Vertex chosen_[kLargestSet] = {};
  uint64_t reported_ = 0;
  bool has_given_up_ = false;
};

// The table of counts that `credit(family, table)` adds to.
template <class Credit>
Buffer<Word> tally(Budget& budget, const Listing& listing, size_t length, Credit credit) {
  std::atomic<uint64_t> work{0};
  Buffer<Word> sum =
      summed_over_threads(budget, listing.target, length, [&](Turns& turns, Word* table) {
        Lister lister(budget, listing, work,
                      [&, table](const Family& family) { credit(family, table); });
        turns.take_all([&](Vertex root) { lister.list_from(root); });
        lister.report_work();
      });
  if (work > listing.most_work) sum.clear();
  return sum;
}

}  // namespace

Buffer<Word> list_codes(Budget& budget, const Listing& listing) {
  const size_t codes = size_t{1} << listing.digit_bits * listing.size * (listing.size - 1) / 2;
  return tally(budget, listing, codes, [](const Family& family, Word* table) {
    Word* const by_joins = table + family.code;
    for (const Vertex w : family.candidates) ++by_joins[family.joins[w]];
  });
}

Buffer<Word> list_orbits(Budget& budget, const Listing& listing, Span<uint8_t> columns,
                         size_t width) {
  const int size = listing.size;
  const auto credit = [=](const Family& family, Word* table) {
    const uint8_t* const by_joins = &columns[family.code * size];
    uint32_t sets[1 << (kLargestSetWithOrbits - 1)] = {};
    Word seen = 0;
    for (const Vertex w : family.candidates) {
      const Joins joins = family.joins[w];
      ++table[w * width + by_joins[joins * size + size - 1]];
      ++sets[joins];
      seen |= bit_of(joins);
    }
    for_each(&seen, 1, [&](int joins) {
      for (int i = 0; i + 1 < size; ++i) {
        table[family.chosen[i] * width + by_joins[joins * size + i]] += sets[joins];
      }
    });
  };
  return tally(budget, listing, listing.target.size() * width, credit);
}

}  // namespace relbdd
