// Finds the bucket of each graph, tests it against the classes there, and splits crowded buckets.
#include "symmetry/classifier.hpp"

#include "symmetry/invariants.hpp"
#include "symmetry/tiny_form.hpp"
#include "symmetry/verifier.hpp"

namespace relbdd::symmetry {
namespace {

constexpr uint32_t kNoBucket = ~uint32_t{0};
constexpr Word kPlainEdge = Word{1} << 32 | 1;
// A digest of the tree costs about as much as a few tests, so smaller buckets are left whole.
constexpr int kCrowd = 3;
constexpr int kFirstTreeLevel = 2;
// Here the tree is 2,048 deep, and the recursion still fits a thread's stack.
constexpr int kLastLevel = 13;
// Enough to see some tens of vertices. Whole traces would cost a large graph the square of its
// size.
constexpr uint64_t kFirstNotes = 128;

}  // namespace

Classifier::Classifier(Budget& budget, uint64_t digest_mask)
    : budget_(budget),
      pulse_(budget),
      digest_mask_(digest_mask),
      colour_numbers_(budget),
      tag_numbers_(budget),
      bucket_numbers_(budget),
      tiny_forms_(budget),
      class_of_form_(budget),
      buckets_(budget),
      classes_(budget),
      wide_pool_(budget),
      colours_(budget),
      narrow_pool_(budget),
      tags_(budget),
      leaf_(budget),
      image_(budget) {
  colour_numbers_.reset(1, 0);
  tag_numbers_.reset(1, 0);
  bucket_numbers_.reset(2, 0);
  tiny_forms_.reset(std::tuple_size_v<TinyForm>, 0);
  const Word plain_vertex = 0;
  colour_numbers_.intern(&plain_vertex);
  tag_numbers_.intern(&kPlainEdge);
}

int Classifier::add(Vertex size, Span<Vertex> ends, bool directed, Span<int32_t> vertex_labels,
                    Span<int32_t> edge_classes) {
  pulse_(64 + size + ends.size());
  if (const auto number = classify_tiny(size, ends, directed, vertex_labels, edge_classes)) {
    return *number;
  }
  leaf_.resize(size);
  tags_.clear();
  if (!directed && edge_classes.empty()) {
    Buffer<Vertex> loops(budget_);
    const OwnedAdjacency lists = neighbour_lists(budget_, size, ends, loops);
    if (loops.empty()) {
      set_colours(size, vertex_labels, {});
      return classify({lists.view(), colours_.data(), leaf_.data()});
    }
  }
  const TaggedPairs tagged = tagged_pairs(budget_, size, ends, edge_classes, directed, false);
  set_colours(size, vertex_labels, tagged.loops);
  set_tags(tagged);
  return classify(
      {{tagged.pairs.offsets, tagged.pairs.heads, tags_}, colours_.data(), leaf_.data()});
}

std::optional<int> Classifier::classify_tiny(Vertex size, Span<Vertex> ends, bool directed,
                                             Span<int32_t> vertex_labels,
                                             Span<int32_t> edge_classes) {
  const auto is_label = [](int label) { return label != 1; };
  if (size > kTinySize || std::any_of(vertex_labels.begin(), vertex_labels.end(), is_label)) {
    return std::nullopt;
  }
  const std::optional<Lanes> rows = plain_rows(ends, directed, edge_classes);
  const auto form = rows ? tiny_form(size, *rows, digest_mask_) : std::nullopt;
  if (!form) return std::nullopt;
  ++counts_.tiny_forms;
  const uint32_t known = tiny_forms_.intern(form->data());
  if (known == class_of_form_.size()) class_of_form_.push_back(class_count_++);
  return class_of_form_[known];
}

void Classifier::set_colours(Vertex size, Span<int32_t> labels, Span<int32_t> loops) {
  colours_.resize(size);
  for (Vertex v = 0; v < size; ++v) {
    const Word label = labels.empty() ? 0 : labels[v] - 1;
    const Word colour = label << 32 | (loops.empty() ? 0 : loops[v]);
    colours_[v] = colour ? int64_t{colour_numbers_.intern(&colour)} << 32 : 0;
  }
}

// A tag must mean the same in every graph, and tags that are all 0 are not written out.
void Classifier::set_tags(const TaggedPairs& tagged) {
  const Adjacency pairs = tagged.pairs.view();
  Buffer<int32_t> numbers(budget_);
  for (const Word kind : tagged.kinds) numbers.push_back(tag_numbers_.intern(&kind));
  tags_.resize(pairs.heads.size());
  for (size_t e = 0; e < tags_.size(); ++e) tags_[e] = numbers[pairs.tag(e)];
  if (std::all_of(tags_.begin(), tags_.end(), [](int tag) { return tag == 0; })) tags_.clear();
}

int Classifier::classify(const Member& graph) {
  uint32_t bucket = kNoBucket;
  for (int level = 0;; ++level) {
    bucket = bucket_within(bucket, invariant(graph, level));
    const Bucket found = buckets_[bucket];
    if (level == 1 || (level == 0 && !found.is_split)) choose_leaf(graph);
    if (found.is_split) continue;
    for (int known = found.first; known >= 0; known = classes_[known].next_in_bucket) {
      if (leaves_match(graph, first_of(known))) return classes_[known].number;
    }
    if (level == 0 && found.size > 0) {
      split(bucket, level, kUnlimited);  // Level 1 is cheap, and it shortens the searches too.
      continue;
    }
    uint64_t work = 0;
    for (int known = found.first; known >= 0; known = classes_[known].next_in_bucket) {
      if (search_matches(graph, first_of(known), work)) return classes_[known].number;
    }
    put(keep(graph), bucket);
    if (found.size + 1 >= std::max(kCrowd, 2 * found.refused_at) && level < kLastLevel) {
      split(bucket, level, 2 * work);  // The next try would be at twice the size.
    }
    return classes_.back().number;
  }
}

uint64_t Classifier::invariant(const Member& graph, int level) {
  return *invariant_within(graph, level, kUnlimited);
}

// Levels 0 and 1 have no limit.
std::optional<uint64_t> Classifier::invariant_within(const Member& graph, int level,
                                                     uint64_t most_work) {
  if (level == 1) {
    const Buffer<uint32_t> digests = common_neighbour_digests(budget_, pulse_, graph.edges);
    const Buffer<uint32_t> sizes = component_sizes(budget_, pulse_, graph.edges);
    for (size_t v = 0; v < sizes.size(); ++v) {
      graph.colours[v] |= uint32_t(digests[v] + sizes[v]) & digest_mask_;
    }
  }
  if (level < kFirstTreeLevel) return refine(graph);
  const int doublings = level - kFirstTreeLevel;
  Workspace space(budget_, graph.edges.size(), most_work);
  const auto digest =
      tree_digest(space, graph.coloured(), 1 << doublings, kFirstNotes << 2 * doublings);
  counts_.orbit_prunings += space.probe.orbit_refutations;
  return digest;
}

// Returns the digest of the equitable partition.
uint64_t Classifier::refine(const Member& graph) {
  const Vertex size = graph.edges.size();
  if (size > refiner_size_) refiner_.emplace(budget_, pulse_, refiner_size_ = size);
  partition_.emplace(budget_, graph.edges);
  refiner_->start(*partition_, graph.coloured().colours, Trace::ignored());
  return quotient_digest(pulse_, *partition_, graph.coloured().colours);
}

// For the graph that was refined last. Where the cells on the way down are orbits, as in trees and
// most other graphs, all leaves are alike, and so copies match without a search.
void Classifier::choose_leaf(const Member& graph) {
  const Span<Vertex> order = partition_->order();
  for (size_t i = 0; i < order.size(); ++i) {
    while (!partition_->fixed(order[i])) {
      refiner_->individualise(*partition_, order[i], Trace::ignored());
    }
    graph.leaf[i] = order[i];
  }
}

bool Classifier::leaves_match(const Member& graph, const Member& known) {
  const size_t size = graph.edges.size();
  if (graph.edges.size() != known.edges.size()) return false;
  for (size_t i = 0; i < size; ++i) {
    if (graph.colours[graph.leaf[i]] != known.colours[known.leaf[i]]) return false;
  }
  image_.resize(size);
  Verifier verifier(budget_, pulse_, graph.edges, known.edges);
  const bool match = verifier.maps_in_order({graph.leaf, size}, {known.leaf, size}, image_);
  counts_.leaf_matches += match;
  return match;
}

bool Classifier::search_matches(const Member& graph, const Member& known, uint64_t& work) {
  ++counts_.searches;
  Workspace space(budget_, graph.edges.size());
  const bool match = isomorphism(space, graph.coloured(), known.coloured()).has_value();
  work += setup_cost(graph.edges) + space.work();
  return match;
}

// Moves the classes to the next level, unless its invariant takes too much work for one of them.
void Classifier::split(uint32_t bucket, int level, uint64_t most_work_each) {
  Buffer<uint64_t> digests(budget_);
  for (int known = buckets_[bucket].first; known >= 0; known = classes_[known].next_in_bucket) {
    const auto digest = invariant_within(first_of(known), level + 1, most_work_each);
    if (!digest) {
      ++counts_.abandoned_splits;
      buckets_[bucket].refused_at = buckets_[bucket].size;
      return;
    }
    digests.push_back(*digest);
    if (level == 0) choose_leaf(first_of(known));
  }
  int known = buckets_[bucket].first;
  buckets_[bucket].is_split = true;
  for (const uint64_t digest : digests) {
    put(std::exchange(known, classes_[known].next_in_bucket), bucket_within(bucket, digest));
  }
  counts_.deepest_level = std::max(counts_.deepest_level, level + 1);
}

uint32_t Classifier::bucket_within(uint32_t parent, uint64_t digest) {
  const Word key[] = {parent, digest & digest_mask_};
  const uint32_t bucket = bucket_numbers_.intern(key);
  if (bucket == buckets_.size()) buckets_.push_back({});
  return bucket;
}

void Classifier::put(int known, uint32_t bucket) {
  classes_[known].next_in_bucket = std::exchange(buckets_[bucket].first, known);
  ++buckets_[bucket].size;
}

int Classifier::keep(const Member& graph) {
  const auto& [offsets, heads, tags] = graph.edges;
  const Vertex size = graph.edges.size();
  classes_.push_back({wide_pool_.size(), narrow_pool_.size(), heads.size(), size, !tags.empty(),
                      class_count_++, -1});
  wide_pool_.append(graph.colours, size);
  wide_pool_.append(offsets.data(), offsets.size());
  narrow_pool_.append(graph.leaf, size);
  narrow_pool_.append(heads.data(), heads.size());
  narrow_pool_.append(tags.data(), tags.size());
  return classes_.size() - 1;
}

// It lasts until another class is kept.
Classifier::Member Classifier::first_of(int known) {
  const Class& at = classes_[known];
  int64_t* const colours = wide_pool_.data() + at.wide;
  Vertex* const leaf = narrow_pool_.data() + at.narrow;
  const Span<Vertex> heads(leaf + at.size, at.entries);
  const Span<int32_t> tags(heads.end(), at.is_tagged ? at.entries : 0);
  return {{{colours + at.size, size_t(at.size) + 1}, heads, tags}, colours, leaf};
}

}  // namespace relbdd::symmetry
