// A search with next to no set-up, for a small pattern in a small target: a fixed order, and no
// propagation. The target may be a run of the model's vertices that no pair leaves.
#pragma once

#include "conditions/checks.hpp"

namespace relbdd {

class Glance {
 public:
  // relbdd/cp/glance.py has the same numbers.
  static constexpr int kMostPatternSize = 64, kMostTargetSize = 256, kMostWholeTargetSize = 4096;

  explicit Glance(const Model& model);

  // How many solutions there are among the vertices from `first` up to `last`, but at most `most`.
  // -1 if `steps` placements of a vertex were too few to tell. A count that is a third done by then
  // gets twice as many again, since to finish costs less than to start another engine.
  int64_t count(Vertex first, Vertex last, int64_t most, int64_t steps);

  // In the solution at which `count` reached `most`, if that was 1.
  Vertex image(int u) const { return first_ + images_[place_[u]]; }

  // For a long count in the whole target, which may be larger than a run. Every so often, `go_on`
  // is told how many steps were made, and says whether to make more.
  void prepare_whole_target(std::function<bool(int64_t)> go_on);
  // How many solutions give this image to the first vertex of the order. -1 if it was stopped.
  int64_t count_from(Vertex image);

 private:
  struct Check {
    int place, slot;  // Of an earlier vertex; of the relation from its image.
  };
  struct Step {
    int vertex, least_degree, first_check, last_check;
    // Its part of `completed_`. The tied predicates also read the image of the step before it.
    int first_predicate, first_tied_predicate, last_predicate;
  };

  static constexpr int64_t kStepsBetweenCalls = 1 << 12, kWorkPerStep = 16;

  void order();
  void add_predicates(int place);
  void add_check(int w, int relation);
  bool has_steps_left();
  bool is_a_third_done() const;
  void apply_predicate(int predicate, int place, Word* values, size_t words);
  bool load_domains(Word* domains, size_t words);
  template <size_t kWords>
  int64_t run();
  template <size_t kWords>
  bool descend(int place, const Word* taken);
  template <size_t kWords>
  bool count_last_two(const Word* values, const Word* taken);
  template <size_t kWords>
  const Word* row(int slot, Vertex from);

  const Model& model_;
  Step steps_[kMostPatternSize];
  int place_[kMostPatternSize];
  Vertex images_[kMostPatternSize];
  std::vector<Check> checks_;
  std::vector<int> relations_;  // By slot.
  PredicateChecks predicates_;
  std::vector<int> completed_;  // The predicates, in the order in which their scopes get images.
  // These are of one run, in which `first_` is vertex 0.
  Word run_domains_[kMostPatternSize * kMostTargetSize / 64];
  std::vector<Word> whole_domains_;
  const Word* domains_ = nullptr;  // One of those two, by place.
  std::function<bool(int64_t)> go_on_;
  std::vector<Word> rows_, has_row_;
  Vertex first_ = 0, size_ = 0;
  int64_t found_ = 0, most_ = 0, steps_left_ = 0, spare_steps_ = 0;
};

}  // namespace relbdd
