// The search of glance.hpp as a count that takes turns. It pauses between two images of the first
// vertex, and starts an image again if a turn ended in the middle of it.
#include "cp/glance.hpp"
#include "cp/search.hpp"

namespace relbdd {
namespace {

class FixedOrderCount final : public Search {
 public:
  FixedOrderCount(Budget& budget, const Model& model)
      : budget_(budget), model_(model), pulse_(budget), glance_(model_) {}

  uint64_t advance(uint64_t, Buffer<Vertex>*, uint64_t) override {
    const uint64_t start = pulse_.work(), work_per_step = 4 + model_.words() / 2;
    glance_.prepare_whole_target([&](int64_t steps_done) {
      pulse_(steps_done * work_per_step);
      return pulse_.work() - start <= turn;
    });
    for (; next_ < model_.target_size(); ++next_) {
      budget_.report_part(double(next_) / model_.target_size());
      const int64_t found = glance_.count_from(next_);
      if (found < 0) return 0;
      counted += found;
    }
    finished = true;
    return 0;
  }

 private:
  Budget& budget_;
  const Model model_;
  Pulse pulse_;
  Glance glance_;
  Vertex next_ = 0;
};

}  // namespace

std::unique_ptr<Search> fixed_order_count(Budget& budget, const Model& model) {
  return std::make_unique<FixedOrderCount>(budget, model);
}

}  // namespace relbdd
