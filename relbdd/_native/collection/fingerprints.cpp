// Walks the short paths of each graph, and hashes their labels into its fingerprint.
#include "collection/fingerprints.hpp"

#include <vector>

namespace relbdd {
namespace {

class Fingerprinter {
 public:
  Fingerprinter(Budget& budget, const LabelledGraphs& graphs)
      : graphs_(graphs), pulse_(budget), latest_(budget), arcs_(budget) {}

  // Returns whether every path was counted.
  bool write(size_t member, Word* print) {
    print_ = print;
    first_ = graphs_.offsets[member];
    const Vertex size = graphs_.offsets[member + 1] - first_;
    steps_left_ = kMostSteps;
    if (size > kMostSteps) return false;
    latest_.assign(size, -1);
    arcs_.resize(0);
    for (int64_t e = graphs_.edge_offsets[member]; e < graphs_.edge_offsets[member + 1]; ++e) {
      const Vertex u = graphs_.ends[2 * e] - first_, v = graphs_.ends[2 * e + 1] - first_;
      for (const auto& [tail, head] : {std::pair(u, v), std::pair(v, u)}) {
        arcs_.push_back({head, graphs_.edge_labels[e], latest_[tail]});
        latest_[tail] = arcs_.size() - 1;
      }
    }
    for (Vertex v = 0; v < size; ++v) walk(0, v, 0);
    for (const uint16_t bucket : used_) counts_[bucket] = 0;
    used_.clear();
    pulse_(arcs_.size() + 4 * (kMostSteps - steps_left_));
    return steps_left_ >= 0;
  }

 private:
  static constexpr int kLongest = 3;
  static constexpr int64_t kMostSteps = 1 << 14;  // So many paths would set nearly every bit.
  static constexpr size_t kBuckets = 1 << 14;

  struct Arc {
    Vertex head;
    int32_t label;
    int64_t next;
  };

  static Word mixed(Word hash, int32_t label) {
    hash = (hash + uint32_t(label) + 1) * kGoldenMultiplier;
    return hash ^ hash >> 29;
  }

  void walk(int length, Vertex v, int32_t edge_label) {
    if (--steps_left_ < 0 || std::find(path_, path_ + length, v) < path_ + length) return;
    path_[length] = v;
    if (length) labels_[2 * length - 1] = edge_label;
    labels_[2 * length] = graphs_.vertex_labels[first_ + v];
    if (path_[0] <= v) count(2 * length);
    if (length == kLongest) return;
    for (int64_t at = latest_[v]; at >= 0 && steps_left_ >= 0; at = arcs_[at].next)
      walk(length + 1, arcs_[at].head, arcs_[at].label);
  }

  // Paths that share a bucket are counted together. A bit says that a count has reached 2^k.
  void count(int last) {
    Word there = last, back = last;
    for (int i = 0; i <= last; ++i) {
      there = mixed(there, labels_[i]);
      back = mixed(back, labels_[last - i]);
    }
    const uint16_t bucket = std::min(there, back) % kBuckets;
    const int total = ++counts_[bucket];
    if (total == 1) used_.push_back(bucket);
    if ((total & (total - 1)) == 0)
      insert(print_, mixed(mixed(0, bucket), total) % (64 * kFingerprintWords));
  }

  const LabelledGraphs graphs_;
  Pulse pulse_;
  Buffer<int64_t> latest_;  // Each vertex's arcs are a linked list.
  Buffer<Arc> arcs_;
  std::vector<uint16_t> counts_ = std::vector<uint16_t>(kBuckets), used_;
  Vertex first_ = 0, path_[kLongest + 1];
  int32_t labels_[2 * kLongest + 1];
  int64_t steps_left_ = 0;
  Word* print_ = nullptr;
};

}  // namespace

Buffer<Word> fingerprints(Budget& budget, const LabelledGraphs& graphs, bool are_targets) {
  const size_t members = graphs.offsets.size() - 1;
  Buffer<Word> prints(budget, members * kFingerprintWords);
  Fingerprinter fingerprinter(budget, graphs);
  for (size_t member = 0; member < members; ++member) {
    Word* print = &prints[member * kFingerprintWords];
    if (!fingerprinter.write(member, print) && are_targets)
      std::fill_n(print, kFingerprintWords, ~Word{0});
  }
  return prints;
}

Buffer<int64_t> covering(Budget& budget, Span<Word> prints, Span<Word> wanted) {
  Buffer<int64_t> positions(budget);
  for (size_t at = 0; at < prints.size(); at += kFingerprintWords) {
    Word missing = 0;
    for (size_t i = 0; i < kFingerprintWords; ++i) missing |= wanted[i] & ~prints[at + i];
    if (!missing) positions.push_back(at / kFingerprintWords);
  }
  return positions;
}

}  // namespace relbdd
