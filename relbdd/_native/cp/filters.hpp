// The filters of the LAD paper (Solnon) and the ILF paper (Zampelli and others).
#pragma once

#include <string>

#include "cp/propagator.hpp"

namespace relbdd {

// The neighbours of a domain with over one in so many of the target's vertices are most of the
// target, so they are not worth listing.
constexpr int kSmallDomainDivisor = 8;

// One filter, as relbdd/cp/filters.py asks for it.
struct Filter {
  std::string name;
  // ILF only. Without starting labels it starts from the domains.
  int iterations = 0;
  Span<int64_t> pattern_labels{}, target_labels{};
  // AC, LV2002 and LAD only: stop for good after this much work, which is always sound.
  uint64_t most_work = ~uint64_t{0};
};

std::unique_ptr<Propagator> make_filter(Budget& budget, const Model& model, Domains& domains,
                                        const Filter& filter, bool in_search);

// The domains that the filters leave, all empty if one is.
Buffer<Word> filtered_domains(Budget& budget, const Model& model,
                              const std::vector<Filter>& filters);

enum class Support { kArc, kCount, kMatching };  // AC(Edges), LV2002, LAD.

std::unique_ptr<Propagator> degree_filter(const Model& model);
std::unique_ptr<Propagator> forward_differences();
std::unique_ptr<Propagator> forward_edges(Budget& budget, const Model& model);
std::unique_ptr<Propagator> forward_predicates(const Model& model);
std::unique_ptr<Propagator> parity_filter(Budget& budget, const Model& model);
std::unique_ptr<Propagator> hall_sets(const Model& model);
bool suits_path_filter(const Budget& budget, const Model& model);
std::unique_ptr<Propagator> path_filter(Budget& budget, const Model& model);
std::unique_ptr<Propagator> all_different(Budget& budget, const Model& model);
std::unique_ptr<Propagator> neighbourhood_filter(Budget& budget, const Model& model,
                                                 Domains& domains, Support support,
                                                 uint64_t most_work, bool in_search);
std::unique_ptr<Propagator> labelling_filter(Budget& budget, const Model& model,
                                             const Filter& filter, bool approximate);

bool is_bipartite(Budget& budget, const Adjacency& graph, Pulse& pulse);

}  // namespace relbdd
