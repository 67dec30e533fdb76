// Makes each filter from its name, and runs filters outside a search.
#include "cp/filters.hpp"

namespace relbdd {

std::unique_ptr<Propagator> make_filter(Budget& budget, const Model& model, Domains& domains,
                                        const Filter& filter, bool in_search) {
  const std::string& name = filter.name;
  const auto neighbourhood = [&](Support support) {
    return neighbourhood_filter(budget, model, domains, support, filter.most_work, in_search);
  };
  if (name == "degree") return degree_filter(model);
  if (name == "parity") return parity_filter(budget, model);
  if (name == "fc-diff") return forward_differences();
  if (name == "fc-edges") return forward_edges(budget, model);
  if (name == "alldiff") return all_different(budget, model);
  if (name == "paths") {
    return suits_path_filter(budget, model) ? path_filter(budget, model)
                                            : std::make_unique<Propagator>();
  }
  if (name == "ac") return neighbourhood(Support::kArc);
  if (name == "lv2002") return neighbourhood(Support::kCount);
  if (name == "lad") return neighbourhood(Support::kMatching);
  if (name == "ilf") return labelling_filter(budget, model, filter, false);
  if (name == "ilf-approx") return labelling_filter(budget, model, filter, true);
  throw std::invalid_argument("no filter is called " + name);
}

Buffer<Word> filtered_domains(Budget& budget, const Model& model,
                              const std::vector<Filter>& filters) {
  Domains domains(budget, model);
  Propagation propagation;
  for (const Filter& filter : filters) {
    propagation.add(make_filter(budget, model, domains, filter, false));
  }
  if (domains.any_empty() || !propagation.run(domains)) return {budget, model.domains.size()};
  return std::move(domains.bits());
}

}  // namespace relbdd
