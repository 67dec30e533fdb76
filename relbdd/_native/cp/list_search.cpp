#include "core/candidates.hpp"
#include "cp/search.hpp"

namespace relbdd {
namespace {

class ListSearch final : public Search {
 public:
  ListSearch(Budget& budget, const Model& model, const std::vector<int>& order)
      : model_(model),
        pulse_(budget),
        position_(order.size()),
        images_(order.size()),
        taken_(model.words()) {
    for (size_t step = 0; step < order.size(); ++step) position_[order[step]] = step;
    for (size_t step = 0; step < order.size(); ++step) {
      steps_.push_back(
          {Candidates(model_, order[step], position_, step), Buffer<Vertex>(budget), 0});
    }
  }

  uint64_t advance(uint64_t most, Buffer<Vertex>* rows, uint64_t patience) override {
    const int last = steps_.size() - 1;
    if (nodes == 0) enter();
    const uint64_t start = pulse_.work();
    uint64_t found = 0;
    while (depth_ >= 0 && found < most && pulse_.work() - start <= (found ? patience : turn)) {
      Step& step = steps_[depth_];
      if (step.next == step.values.size()) {
        if (depth_-- > 0) erase(taken_.data(), images_[depth_]);
      } else if (depth_ < last) {
        images_[depth_] = step.values[step.next++];
        if (model_.injective) insert(taken_.data(), images_[depth_]);
        ++depth_;
        enter();
      } else if (rows) {
        images_[last] = step.values[step.next++];
        for (const int at : position_) rows->push_back(images_[at]);
        ++found;
      } else {
        found += step.values.size() - std::exchange(step.next, step.values.size());
      }
    }
    finished = depth_ < 0;
    return found;
  }

 private:
  struct Step {
    Candidates candidates;
    Buffer<Vertex> values;
    size_t next;
  };

  void enter() {
    Step& step = steps_[depth_];
    step.candidates.list(images_.data(), step.values, pulse_, taken_.data());
    if (depth_ + 1 < int(steps_.size())) model_.target.prefetch(step.values);
    step.next = 0;
    ++nodes;
    fail_nodes += step.values.empty();
  }

  const Model model_;
  Pulse pulse_;
  std::vector<int> position_;
  std::vector<Vertex> images_;
  std::vector<Word> taken_;
  std::vector<Step> steps_;
  int depth_ = 0;
};

}  // namespace

std::unique_ptr<Search> list_search(Budget& budget, const Model& model, std::vector<int> order) {
  return std::make_unique<ListSearch>(budget, model, order);
}

}  // namespace relbdd
