// Adds up solutions by the images of some pattern vertices.
#pragma once

#include <vector>

#include "core/interner.hpp"
#include "core/natural.hpp"

namespace relbdd {

// A row of images for each group, and its count in `limbs` words. A group may have several rows.
struct CountedGroups {
  Buffer<Vertex> images;
  Buffer<Word> counts;
  size_t limbs;
};

// The groups that one thread has met. With no vertex to group by there is just one.
class GroupCounts {
 public:
  GroupCounts(Budget& budget, const std::vector<int>& vertices)
      : vertices_(vertices), key_(vertices.size()), groups_(budget), small_(budget) {
    if (!vertices.empty()) groups_.reset(vertices.size(), 0);
    if (vertices.empty()) small_.push_back(0);
  }

  bool is_grouped() const { return !vertices_.empty(); }

  // `images` has an entry for each pattern vertex.
  void add(const Vertex* images, const Natural& count) {
    size_t group = 0;
    if (is_grouped()) {
      for (size_t i = 0; i < key_.size(); ++i) key_[i] = images[vertices_[i]];
      group = groups_.intern(key_.data());
      if (group == small_.size()) small_.push_back(0);
    }
    if (Word sum;
        count.size() == 1 && !__builtin_add_overflow(small_[group], count.limb(0), &sum)) {
      small_[group] = sum;
    } else {
      if (large_.size() <= group) large_.resize(group + 1);
      large_[group] += count;
    }
  }

  static CountedGroups joined(Budget& budget, std::vector<GroupCounts>& parts) {
    Pulse pulse(budget);
    CountedGroups all{Buffer<Vertex>(budget), Buffer<Word>(budget), 1};
    for (const GroupCounts& part : parts) {
      for (size_t group = 0; group < part.large_.size(); ++group)
        all.limbs = std::max(all.limbs, part.count(group).size());
    }
    for (const GroupCounts& part : parts) {
      for (size_t group = 0; group < part.small_.size(); ++group) {
        pulse(4);
        const Natural count = part.count(group);
        for (size_t i = 0; i < all.limbs; ++i) all.counts.push_back(count.limb(i));
        for (size_t i = 0; i < part.key_.size(); ++i)
          all.images.push_back(part.groups_.key(group)[i]);
      }
    }
    return all;
  }

 private:
  Natural count(size_t group) const {
    Natural sum = small_[group];
    if (group < large_.size()) sum += large_[group];
    return sum;
  }

  const std::vector<int>& vertices_;
  std::vector<Word> key_;
  Interner groups_;
  // A group's count is the sum of its entries in these two. The second is mostly empty.
  Buffer<Word> small_;
  std::vector<Natural> large_;
};

}  // namespace relbdd
