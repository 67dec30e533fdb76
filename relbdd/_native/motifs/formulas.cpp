// Counts all the copies of each graphlet at each vertex, and from those the induced ones.
#include "motifs/formulas.hpp"

#include "motifs/tallies.hpp"
#include "motifs/upward.hpp"

namespace relbdd {
namespace {

Word pairs_of(Word count) { return count * (count - 1) / 2; }

// One thread's walk over triangles, each from its lowest vertex.
class Triangles {
 public:
  Triangles(Budget& budget, const Adjacency& up)
      : up_(up), pulse_(budget), places_(budget, up.size(), -1), closing_(budget) {}

  // Calls `visit(i, j, entry)` where `entry` leads from the i-th of `up[u]` to the j-th.
  template <class Visit>
  void for_each_above(Vertex u, Visit&& visit) {
    const Span<Vertex> above = up_[u];
    pulse_(1 + above.size());
    if (above.size() < 2) return;
    up_.prefetch(above);
    closing_.resize(above.size());
    for (size_t i = 0; i < above.size(); ++i) places_[above[i]] = i;
    for (size_t i = 0; i + 1 < above.size(); ++i) {
      const int64_t start = up_.offsets[above[i]], end = up_.offsets[above[i] + 1];
      size_t found = 0;  // Collecting first spares a branch that would often be mispredicted.
      for (int64_t e = start; e < end; ++e) {
        closing_[found] = e;
        found += places_[up_.heads[e]] >= 0;
      }
      for (size_t k = 0; k < found; ++k) visit(i, places_[up_.heads[closing_[k]]], closing_[k]);
      pulse_(1 + end - start);
    }
    for (const Vertex v : above) places_[v] = -1;
  }

 private:
  const Adjacency up_;
  Pulse pulse_;
  Buffer<int32_t> places_;
  Buffer<int64_t> closing_;
};

Buffer<Word> triangles_at_entries(Budget& budget, const Adjacency& up) {
  return summed_over_threads(budget, up, up.heads.size(), [&](Turns& turns, Word* table) {
    Triangles triangles(budget, up);
    turns.take_all([&](Vertex u) {
      Word* const own = table + up.offsets[u];
      triangles.for_each_above(u, [&](int i, int j, int64_t e) { ++own[i], ++own[j], ++table[e]; });
    });
  });
}

// For each vertex: the diamonds in which it has two edges, and six times its 4-cliques.
Buffer<Word> diamonds_and_cliques(Budget& budget, const Adjacency& up, Span<Word> at_entries) {
  return summed_over_threads(budget, up, 2 * size_t(up.size()), [&](Turns& turns, Word* table) {
    Triangles triangles(budget, up);
    Pulse pulse(budget);
    Buffer<Word> rows(budget);
    turns.take_all([&](Vertex u) {
      const Span<Vertex> above = up[u];
      const size_t words = words_for(above.size());
      const Word* const own = at_entries.data() + up.offsets[u];
      Word diamonds = 0, cliques = 0;
      rows.assign(above.size() * words);
      triangles.for_each_above(u, [&](int i, int j, int64_t e) {
        diamonds += at_entries[e] - 1;
        table[2 * size_t(above[i])] += own[j] - 1;
        table[2 * size_t(above[j])] += own[i] - 1;
        insert(&rows[i * words], j);
        insert(&rows[j * words], i);
      });
      // A clique is a triangle in `rows`, which each of its corners finds twice.
      for (size_t i = 0; diamonds && i < above.size(); ++i) {
        const Word* const row = &rows[i * words];
        Word twice = 0;
        for_each(row, words,
                 [&](int j) { twice += size_of_intersection(row, &rows[j * words], words); });
        table[2 * size_t(above[i]) + 1] += 3 * twice;
        cliques += twice;
        pulse(words * above.size());
      }
      table[2 * size_t(u)] += diamonds;
      table[2 * size_t(u) + 1] += cliques;
    });
  });
}

// Each 4-cycle is two paths from its highest vertex u to the opposite one, w.
Buffer<Word> cycles_at_vertices(Budget& budget, const Adjacency& target, const Adjacency& up) {
  const auto below = [&](Vertex v) -> Span<Vertex> {
    return {target[v].data(), size_t(target.degree(v) - up.degree(v))};
  };
  return summed_over_threads(budget, target, target.size(), [&](Turns& turns, Word* table) {
    Pulse pulse(budget);
    Buffer<uint32_t> paths(budget, target.size());
    Buffer<Vertex> reached(budget, target.size() + 1);
    turns.take_all([&](Vertex u) {
      const Span<Vertex> middles = below(u);
      pulse();
      if (middles.size() < 2) return;
      target.prefetch(middles);
      size_t count = 0;
      // Each of these lists has u, which ends the walk along it.
      for (const Vertex v : middles) {
        const Vertex* w = target[v].begin();
        for (; *w < u; ++w) {
          reached[count] = *w;
          count += !paths[*w]++;
        }
        pulse(1 + 2 * (w - target[v].begin()));
      }
      Word cycles = 0;
      for (size_t i = 0; i < count; ++i) cycles += pairs_of(paths[reached[i]]);
      for (size_t i = 0; cycles && i < middles.size(); ++i) {
        Word own = 0;
        for (const Vertex* w = target[middles[i]].begin(); *w < u; ++w) own += paths[*w] - 1;
        table[middles[i]] += own;
      }
      for (size_t i = 0; i < count; ++i) {
        if (const Word own = pairs_of(std::exchange(paths[reached[i]], 0)))
          table[reached[i]] += own;
      }
      table[u] += cycles;
    });
  });
}

// From all the copies at a vertex to the induced ones: each line takes away the copies that lie
// within denser graphlets, whose own counts are already induced.
void keep_induced(Word* o, int size) {
  o[2] -= o[3];
  o[1] -= 2 * o[3];
  if (size == 3) return;
  o[13] -= 3 * o[14];
  o[12] -= 3 * o[14];
  o[11] -= 2 * o[13] + 3 * o[14];
  o[10] -= 2 * o[12] + 2 * o[13] + 6 * o[14];
  o[9] -= 2 * o[12] + 3 * o[14];
  o[8] -= o[12] + o[13] + 3 * o[14];
  o[7] -= o[11] + o[13] + o[14];
  o[6] -= o[9] + o[10] + 2 * o[12] + o[13] + 3 * o[14];
  o[5] -= 2 * o[8] + o[10] + 2 * o[11] + 2 * o[12] + 4 * o[13] + 6 * o[14];
  o[4] -= 2 * o[8] + 2 * o[9] + o[10] + 4 * o[12] + 2 * o[13] + 6 * o[14];
}

}  // namespace

Buffer<Word> orbits_by_formulas(Budget& budget, const Adjacency& target, int size) {
  const size_t width = size == 3 ? 4 : 15;
  const Upward upward(budget, target);
  const Adjacency up = upward.view();
  const Buffer<Word> at_entries = triangles_at_entries(budget, up);
  Buffer<Word> orbits(budget, target.size() * width);
  Pulse pulse(budget);
  // Calls `visit` with the rows of each edge's ends, both ways, and the triangles on it.
  const auto for_each_arc = [&](auto&& visit) {
    for (Vertex v = 0; v < target.size(); ++v) {
      for (int64_t e = up.offsets[v]; e < up.offsets[v + 1]; ++e) {
        Word *const low = &orbits[v * width], *const high = &orbits[up.heads[e] * width];
        visit(low, high, at_entries[e]);
        visit(high, low, at_entries[e]);
      }
      pulse(1 + 8 * up.degree(v));
    }
  };
  for (Vertex v = 0; v < target.size(); ++v) orbits[v * width] = target.degree(v);
  for_each_arc([](Word* o, const Word* next, Word triangles) {
    o[1] += next[0] - 1;
    o[3] += triangles;  // Twice too many, until below.
  });
  for (Vertex v = 0; v < target.size(); ++v) {
    orbits[v * width + 2] = pairs_of(target.degree(v));
    orbits[v * width + 3] /= 2;
  }
  if (size == 4) {
    for_each_arc([](Word* o, const Word* next, Word triangles) {
      o[4] += next[1] - (o[0] - 1) - triangles;
      o[5] += (o[0] - 1) * (next[0] - 1) - triangles;
      o[6] += pairs_of(next[0] - 1);
      o[9] += next[3] - triangles;
      o[10] += triangles * (next[0] - 2);
      o[13] += pairs_of(triangles);
    });
    budget.report(0.2, 0.4);
    const Buffer<Word> dense = diamonds_and_cliques(budget, up, at_entries);
    budget.report(0.6, 0.4);
    const Buffer<Word> cycles = cycles_at_vertices(budget, target, up);
    for (size_t v = 0; v < cycles.size(); ++v) {
      Word* const o = &orbits[v * width];
      o[7] = o[2] * (o[0] - 2) / 3;
      o[8] = cycles[v];
      o[11] = o[3] * (o[0] - 2);
      o[12] = dense[2 * v];
      o[14] = dense[2 * v + 1] / 6;
      pulse(width);
    }
  }
  for (Vertex v = 0; v < target.size(); ++v) keep_induced(&orbits[v * width], size);
  return orbits;
}

}  // namespace relbdd
