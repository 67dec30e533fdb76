// Confines the domains cheaply, cuts the target down to them, and only then runs the filters.
#include "cp/compaction.hpp"

#include <queue>

#include "core/sets.hpp"

namespace relbdd {
namespace {

// One pass, the smallest domain first, which confines each domain to the neighbours of those
// before it. Its steps are along neighbour lists, and not along rows of bits.
Buffer<Word> confined_domains(Budget& budget, const Model& model) {
  const size_t words = model.words();
  Pulse pulse(budget);
  Buffer<Word> domains(budget), is_near(budget, words);
  domains.append(model.domains.data(), model.domains.size());
  Buffer<Vertex> near(budget);
  using Entry = std::pair<int, int>;  // The size of a domain, and its vertex.
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  for (int u = 0; u < model.pattern_size(); ++u) queue.emplace(size_of(model.domain(u), words), u);
  std::vector<char> is_done(model.pattern_size());
  while (!queue.empty()) {
    const auto [size, u] = queue.top();
    queue.pop();
    if (kSmallDomainDivisor * int64_t{size} > model.target_size()) break;
    if (std::exchange(is_done[u], true)) continue;
    const Span<int> links = model.pattern[u];
    if (std::all_of(links.begin(), links.end(), [&](int w) { return is_done[w]; })) continue;
    near.clear();
    for_each(&domains[u * words], words, [&](Vertex v) {
      Vertex* end = near.extend(model.target.degree(v));
      for (const Vertex head : model.target[v]) {
        *end = head;
        end += !has(is_near.data(), head);
        insert(is_near.data(), head);
      }
      near.resize(end - near.data());
      pulse(model.target.degree(v));
    });
    for (const int w : links) {
      if (is_done[w]) continue;
      Word* domain = &domains[w * words];
      int count = 0;
      for (const Vertex v : near) count += has(domain, v);
      intersect(domain, is_near.data(), words);
      queue.emplace(count, w);
      pulse(words + near.size());
    }
    std::fill(is_near.begin(), is_near.end(), 0);
  }
  return domains;
}

TargetPart part_among(Budget& budget, const Model& model, Span<Word> domains, Buffer<Vertex> kept) {
  Buffer<Word> own = sets_among(budget, domains, model.words(), kept);
  OwnedAdjacency target = subgraph(budget, model.target, kept);
  return {std::move(kept), std::move(own), std::move(target)};
}

}  // namespace

std::optional<TargetPart> filtered_part(Budget& budget, const Model& model,
                                        const std::vector<Filter>& filters) {
  const Buffer<Word> confined = confined_domains(budget, model);
  Buffer<Vertex> reached = members_of_any(budget, confined, model.words());
  if (2 * reached.size() >= size_t(model.target_size())) return {};
  TargetPart near = part_among(budget, model, confined, std::move(reached));
  if (near.kept.empty()) return near;

  Buffer<int32_t> ranks(budget);
  for (const Vertex v : near.kept) ranks.push_back(model.rank(v));
  Model within = model;
  within.target = near.target.view();
  within.domains = near.domains;
  within.ranks = ranks;
  const Buffer<Word> domains = filtered_domains(budget, within, filters);
  TargetPart part =
      part_among(budget, within, domains, members_of_any(budget, domains, within.words()));
  for (Vertex& v : part.kept) v = near.kept[v];
  return part;
}

}  // namespace relbdd
