// Adds up the weights of cliques, by visiting each once from its vertex of least degree (Chiba and
// Nishizeki). Pivoting counts many cliques at once, and so cannot weigh their edges.
#include "counting/numbers.hpp"
#include "counting/sums.hpp"

namespace relbdd {
namespace {

// The entries that lead to a vertex of higher degree, so that no list is long. They are tagged with
// their places in the target.
OwnedAdjacency rising_entries(Budget& budget, const Adjacency& target) {
  OwnedAdjacency rising(budget);
  Pulse pulse(budget);
  rising.offsets.push_back(0);
  for (Vertex v = 0; v < target.size(); ++v) {
    for (int64_t entry = target.offsets[v]; entry < target.offsets[v + 1]; ++entry) {
      const Vertex w = target.heads[entry];
      if (std::pair(target.degree(v), v) < std::pair(target.degree(w), w)) {
        rising.heads.push_back(w);
        rising.tags.push_back(entry);
      }
    }
    rising.offsets.push_back(rising.heads.size());
    pulse(1 + target.degree(v));
  }
  return rising;
}

template <class Value>
class CliqueWeigher {
 public:
  CliqueWeigher(Budget& budget, const Adjacency& rising, const Program& program, size_t size)
      : rising_(rising),
        size_(size),
        of_entries_(reinterpret_cast<const Value*>(program.entry_weights[0].data())),
        of_vertices_(reinterpret_cast<const Value*>(program.vertex_weights[0].data())),
        pulse_(budget),
        places_(budget, rising.size(), -1),
        matrix_(budget),
        candidates_(budget) {}

  // The cliques in which v comes first.
  Value from(Vertex v) {
    const Span<Vertex> later = rising_[v];
    width_ = later.size();
    pulse_(1);
    if (width_ + 1 < size_ || !of_vertices_[v]) return 0;
    candidates_.resize(width_ * size_);
    size_t count = 0;
    rising_.for_each(v, [&](Vertex w, int entry) {
      places_[w] = count;
      candidates_[count] = {count, of_entries_[entry] * of_vertices_[w]};
      ++count;
    });
    matrix_.assign(width_ * width_);
    for (size_t i = 0; i < width_; ++i) {
      rising_.for_each(later[i], [&](Vertex w, int entry) {
        if (const int j = places_[w]; j >= 0)
          matrix_[i * width_ + j] = matrix_[j * width_ + i] = of_entries_[entry];
      });
      pulse_(width_ + rising_.degree(later[i]));
    }
    for (const Vertex w : later) places_[w] = -1;
    return of_vertices_[v] * completions(candidates_.data(), count, size_ - 1);
  }

 private:
  // A common neighbour of the clique so far, and the factor that it would add to that.
  struct Candidate {
    size_t place;
    Value factor;
  };

  // Over the ways to add `missing` candidates, which is at least 2.
  Value completions(Candidate* own, size_t count, size_t missing) {
    Value total = 0;
    Candidate* next = own + count;
    for (size_t i = 0; i + missing <= count; ++i) {
      const Value* row = &matrix_[own[i].place * width_];
      Value rest = 0;
      if (missing == 2) {
        for (size_t j = i + 1; j < count; ++j) rest += own[j].factor * row[own[j].place];
      } else {
        size_t kept = 0;
        for (size_t j = i + 1; j < count; ++j) {
          next[kept] = {own[j].place, own[j].factor * row[own[j].place]};
          kept += bool(next[kept].factor);
        }
        rest = completions(next, kept, missing - 1);
      }
      total += own[i].factor * rest;
    }
    pulse_(1 + count * count / 2);
    return total;
  }

  const Adjacency rising_;
  const size_t size_;
  const Value *of_entries_, *of_vertices_;
  Pulse pulse_;
  Buffer<int> places_;  // Among the later neighbours of the first vertex, or -1.
  size_t width_ = 0;
  Buffer<Value> matrix_;  // The weights between those neighbours; 0 where they are not joined.
  Buffer<Candidate> candidates_;  // Of each depth, one after the other.
};

template <class Value>
Buffer<Word> weigh_cliques_in(Budget& budget, const Adjacency& target, const Program& program,
                              size_t size) {
  const OwnedAdjacency rising = rising_entries(budget, target);
  Buffer<Word> sums(budget, target.size());
  Turns turns(budget, target.size(), target.heads.size() * size);
  in_parallel(budget, turns.threads(), [&](size_t) {
    Residue::modulus = program.modulus;
    CliqueWeigher<Value> weigher(budget, rising.view(), program, size);
    turns.take_all([&](Vertex v) {
      const Value sum = weigher.from(v);
      std::memcpy(&sums[v], &sum, sizeof(Word));
    });
  });
  return sums;
}

}  // namespace

Buffer<Word> weigh_cliques(Budget& budget, const Adjacency& target, const Program& program,
                           size_t size) {
  if (program.weighting == kWords) return weigh_cliques_in<Word>(budget, target, program, size);
  if (program.weighting == kResidues)
    return weigh_cliques_in<Residue>(budget, target, program, size);
  return weigh_cliques_in<double>(budget, target, program, size);
}

}  // namespace relbdd
