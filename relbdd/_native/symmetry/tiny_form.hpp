// A canonical form for most tiny graphs, in less time than it takes to make their neighbour lists.
#pragma once

#include <array>
#include <optional>

#include "core/bits.hpp"

namespace relbdd::symmetry {

// A number for each vertex fits one vector register, and the loops over them have no branches.
inline constexpr int kTinySize = 16;
using Lanes = std::array<uint16_t, kTinySize>;
using TinyForm = std::array<Word, sizeof(Lanes) / sizeof(Word)>;

// The rows of the adjacency matrix, if the edges, as `tagged_pairs` reads them, all have class 1,
// go both ways and are not loops.
inline std::optional<Lanes> plain_rows(Span<Vertex> ends, bool directed, Span<int32_t> classes) {
  Lanes out{}, in{};
  for (size_t i = 0; i < ends.size(); i += 2) {
    const Vertex u = ends[i], v = ends[i + 1];
    if (u == v) return std::nullopt;
    if (!classes.empty() && classes[i / 2] != 1) {
      const bool is_repeat = (out[u] | (directed ? 0 : in[u])) >> v & 1;
      if (!is_repeat) return std::nullopt;
    }
    out[u] |= 1 << v;
    in[v] |= 1 << u;
  }
  if (directed && out != in) return std::nullopt;
  for (int v = 0; v < kTinySize; ++v) out[v] |= in[v];
  return out;
}

inline Lanes sums_over_neighbours(Vertex size, const Lanes& rows, const Lanes& values) {
  Lanes sums{};
  for (Vertex v = 0; v < size; ++v) {
    const uint16_t bit = 1 << v, value = values[v];
#pragma GCC unroll 1  // Unrolled first, the loop would not become one vector operation.
    for (int u = 0; u < kTinySize; ++u) sums[u] += uint16_t(rows[u] & bit) ? value : 0;
  }
  return sums;
}

// The matrix with the vertices in the order of their digests. That is canonical if only twins tie,
// and otherwise there is none. So isomorphic graphs have the same form, or all have none.
inline std::optional<TinyForm> tiny_form(Vertex size, const Lanes& rows, uint16_t digest_mask) {
  constexpr int kRounds = 3;  // Degrees, and two steps of refinement.
  Lanes digests;
  digests.fill(0x2b9d);
  for (int round = 0; round < kRounds; ++round) {
    const Lanes sums = sums_over_neighbours(size, rows, digests);
    for (int v = 0; v < kTinySize; ++v) {
      const uint16_t mixed = 5 * digests[v] + sums[v];
      digests[v] = (mixed ^ mixed >> 7) * 0x6a35u;
    }
  }
  // The vertex itself breaks ties, in the low bits.
  for (int v = 0; v < kTinySize; ++v) digests[v] = (digests[v] & digest_mask & -kTinySize) | v;
  Lanes ranks{}, order{}, bits{};
  for (Vertex v = 0; v < size; ++v) {
#pragma GCC unroll 1
    for (int u = 0; u < kTinySize; ++u) ranks[u] += digests[v] < digests[u];
  }
  for (Vertex v = 0; v < size; ++v) {
    order[ranks[v]] = v;
    bits[v] = 1 << ranks[v];
  }
  bool is_ambiguous = false;
  for (Vertex i = 1; i < size; ++i) {
    const int u = order[i - 1], v = order[i];
    const bool are_twins = ((rows[u] ^ rows[v]) & ~(1 << u | 1 << v)) == 0;
    is_ambiguous |= ((digests[u] ^ digests[v]) < kTinySize) & !are_twins;
  }
  if (is_ambiguous) return std::nullopt;

  const Lanes renamed = sums_over_neighbours(size, rows, bits);
  Lanes matrix{};  // Its diagonal tells the size.
  for (Vertex v = 0; v < size; ++v) matrix[ranks[v]] = renamed[v] | bits[v];
  TinyForm form;
  std::memcpy(form.data(), matrix.data(), sizeof form);
  return form;
}

}  // namespace relbdd::symmetry
