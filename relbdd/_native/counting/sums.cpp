// Runs a program's stages on threads, and reads totals, tables or samples off the result.
#include "counting/sums.hpp"

#include <numeric>
#include <stdexcept>
#include <tuple>

#include "core/random.hpp"
#include "counting/evaluator.hpp"

namespace relbdd {
namespace {

template <class Value, bool kWeighted>
class Run {
 public:
  // Residues have no order, and weighted words may have wrapped around.
  static constexpr bool kCanDraw = !kWeighted || std::is_same_v<Value, double>;

  Run(Budget& budget, const Adjacency& target, const Program& program)
      : budget_(budget), target_(target), program_(program) {
    Residue::modulus = program.modulus;
    for (size_t id = 0; id < program.instructions.size(); ++id) {
      tables_.emplace_back(budget, program.instructions[id].depth < 0 ? length(id) : 0);
    }
    for (const Stage& stage : program.stages) run(stage);
  }

  Buffer<Word> totals() const {
    Buffer<Word> words(budget_);
    for (const int id : program_.results) {
      Value total = 0;
      if constexpr (std::is_same_v<Value, double>) {
        total = sum_in_blocks<double>(tables_[id]);  // Sums of doubles are never split into shares.
      } else {
        for (size_t v = program_.share.part; v < tables_[id].size(); v += program_.share.parts)
          total += tables_[id][v];
      }
      if constexpr (kWeighted) {
        std::memcpy(words.extend(1), &total, sizeof(Word));
        words.push_back(0);
      } else {
        words.push_back(total);
        words.push_back(__uint128_t(total) >> 64);
      }
    }
    return words;
  }

  Buffer<Word> table(int id) {
    if constexpr (std::is_same_v<Value, Word>) return std::move(tables_[id]);
    Buffer<Word> words(budget_, tables_[id].size() * sizeof(Value) / sizeof(Word));
    std::copy_n(reinterpret_cast<const char*>(tables_[id].data()), words.size() * sizeof(Word),
                reinterpret_cast<char*>(words.data()));
    return words;
  }

  Buffer<Vertex> draw(const std::vector<Recipe>& recipes, size_t width, size_t count,
                      uint64_t seed) {
    Buffer<Value> ends(budget_);
    Value total = 0;
    for (const auto& [weight, steps] : recipes) {
      for (const Value value : tables_[steps[0]]) ends.push_back(total += weight * value);
    }
    Buffer<Vertex> rows(budget_, total ? count * (1 + width) : 0);
    if (!total) return rows;
    Drawing drawing{Random(seed), Pulse(budget_),
                    Evaluator<Value, kWeighted>(budget_, target_, program_, tables_)};
    Buffer<Sample> samples(budget_, count);
    for (size_t i = 0; i < count; ++i) samples[i].row = &rows[i * (1 + width)];
    choose(drawing, ends, samples.begin(), samples.end(),
           [&](size_t place, Sample* run, Sample* end) {
             const size_t recipe = place / target_.size();
             for (Sample* sample = run; sample != end; ++sample) sample->row[0] = recipe;
             descend(drawing, recipes[recipe].second, 0, place % target_.size(), run, end);
           });
    return rows;
  }

 private:
  struct Sample {
    size_t place;
    Vertex* row;
  };

  struct Drawing {
    Random random;
    Pulse pulse;
    Evaluator<Value, kWeighted> evaluator;
  };

  const Instruction& at(int id) const { return program_.instructions[id]; }

  size_t length(int id) const {
    return at(id).operation == kGather && at(id).tail >= 0 ? target_.heads.size() : target_.size();
  }

  // The sums and gathers go first and together, since they share what they work out at a vertex.
  void run(const Stage& stage) {
    Stage with_loops;
    for (const auto& each : stage) {
      const int operation = at(each.first).operation;
      if (operation == kSum || operation == kGather) with_loops.push_back(each);
    }
    if (!with_loops.empty()) run_loops(with_loops);
    for (const auto& [id, everywhere] : stage) {
      if (at(id).operation == kSpread || at(id).operation == kProduct) fill(id, everywhere);
    }
  }

  // Works out a spread or product, and visits only the vertices at which it may be other than 0.
  void fill(int id, bool everywhere) {
    const Instruction& own = at(id);
    const Relation* incoming =
        own.operation == kSpread ? &program_.relations[own.argument ^ 1] : nullptr;
    const bool has_tails = incoming && !incoming->is_whole;
    const size_t words = words_for(target_.size());
    const Word* domain =
        !incoming && own.argument >= 0 ? &program_.domains[own.argument * words] : nullptr;
    const size_t size = has_tails ? incoming->tails.size() : target_.size();
    // A thread takes runs of 64 vertices, and is worth starting only for many of them.
    Turns turns(budget_, words_for(size),
                (size + (incoming ? incoming->lists.heads.size() : 0)) / 16);
    in_parallel(budget_, turns.threads(), [&](size_t) {
      Residue::modulus = program_.modulus;
      Evaluator<Value, kWeighted> evaluator(budget_, target_, program_, tables_);
      evaluator.with_outermost(id, [&, table = tables_[id].data()](auto value) {
        turns.take_all([&](size_t run) {
          const size_t first = 64 * run, count = std::min<size_t>(64, size - first);
          for (Word left = domain ? domain[run] : ~Word{0} >> (64 - count); left;
               left &= left - 1) {
            const size_t place = first + lowest_bit(left);
            const Vertex v = has_tails ? incoming->tails[place] : place;
            if (everywhere || program_.share.has(v)) table[v] = value(v);
          }
        });
      });
    });
  }

  void run_loops(const Stage& stage) {
    Turns turns(budget_, target_.size(), target_.heads.size() * stage.size());
    std::mutex mutex;
    in_parallel(budget_, turns.threads(), [&](size_t) {
      Residue::modulus = program_.modulus;
      Evaluator<Value, kWeighted> evaluator(budget_, target_, program_, tables_);
      // A gather writes anywhere in its table, so each of several threads has one of its own.
      const bool is_alone = turns.threads() == 1;
      std::vector<Buffer<Value>> own;
      for (const auto& [id, everywhere] : stage) {
        own.emplace_back(budget_, !is_alone && at(id).operation == kGather ? length(id) : 0);
      }
      turns.take_all([&](Vertex v) {
        const bool is_ours = program_.share.has(v);
        for (size_t i = 0; i < stage.size(); ++i) {
          const auto [id, everywhere] = stage[i];
          if (at(id).operation != kGather) {
            if (is_ours || everywhere) tables_[id][v] = evaluator.outermost_sum(id, v);
          } else if (const Value weight = tables_[at(id).operands[0]][v]) {
            evaluator.gather(id, v, weight, (is_alone ? tables_[id] : own[i]).data());
          }
        }
      });
      const std::lock_guard lock(mutex);
      for (size_t i = 0; i < stage.size(); ++i) {
        for (size_t v = 0; v < own[i].size(); ++v) tables_[stage[i].first][v] += own[i][v];
      }
    });
  }

  static Value below(Random& random, Value limit) {
    if constexpr (std::is_same_v<Value, double>) {
      // The product is below the limit even after rounding.
      return limit * (random.below(Word{1} << 53) * 0x1p-53);
    } else {
      return random.below(limit);
    }
  }

  // Gives each sample a place among running sums, and visits the samples of each place together.
  template <class Visit>
  void choose(Drawing& drawing, Span<Value> ends, Sample* first, Sample* last, Visit&& visit) {
    for (Sample* sample = first; sample != last; ++sample) {
      const Value drawn = below(drawing.random, ends.end()[-1]);
      sample->place = std::upper_bound(ends.begin(), ends.end(), drawn) - ends.begin();
      drawing.pulse(32);
    }
    std::sort(first, last, [](const Sample& a, const Sample& b) {
      return std::tie(a.place, a.row) < std::tie(b.place, b.row);
    });
    for (Sample* end = first; first != last; first = end) {
      const size_t place = first->place;
      end = std::find_if(first, last, [&](const Sample& other) { return other.place != place; });
      visit(place, first, end);
    }
  }

  // These samples have the image v at this step.
  void descend(Drawing& drawing, const std::vector<int>& steps, size_t step, Vertex v,
               Sample* first, Sample* last) {
    for (Sample* sample = first; sample != last; ++sample) sample->row[1 + step] = v;
    if (step + 1 == steps.size()) return;
    drawing.evaluator.open(step, v);
    const auto [support, values] = drawing.evaluator.values_of(steps[step + 1]);
    std::vector<Value> ends(values.size());
    std::partial_sum(values.begin(), values.end(), ends.begin());
    choose(drawing, ends, first, last, [&, own = support](size_t place, Sample* run, Sample* end) {
      descend(drawing, steps, step + 1, own[place], run, end);
    });
  }

  Budget& budget_;
  const Adjacency& target_;
  const Program& program_;
  std::vector<Buffer<Value>> tables_;
};

template <class Use>
auto after_run(Budget& budget, const Adjacency& target, const Program& program, Use&& use) {
  switch (program.weighting) {
    case kUnweighted:
      return program.is_wide ? use(Run<__uint128_t, false>(budget, target, program))
                             : use(Run<Word, false>(budget, target, program));
    case kWords:
      return use(Run<Word, true>(budget, target, program));
    case kResidues:
      return use(Run<Residue, true>(budget, target, program));
    default:
      return use(Run<double, true>(budget, target, program));
  }
}

}  // namespace

Buffer<Word> sum_totals(Budget& budget, const Adjacency& target, const Program& program) {
  return after_run(budget, target, program, [](auto&& run) { return run.totals(); });
}

std::vector<Buffer<Word>> sum_tables(Budget& budget, const Adjacency& target,
                                     const Program& program) {
  return after_run(budget, target, program, [&](auto&& run) {
    std::vector<Buffer<Word>> tables;
    for (const int id : program.results) tables.push_back(run.table(id));
    return tables;
  });
}

Buffer<Vertex> draw_from_sums(Budget& budget, const Adjacency& target, const Program& program,
                              const std::vector<Recipe>& recipes, size_t width, size_t count,
                              uint64_t seed) {
  return after_run(budget, target, program, [&](auto&& run) -> Buffer<Vertex> {
    if constexpr (std::decay_t<decltype(run)>::kCanDraw) {
      return run.draw(recipes, width, count, seed);
    } else {
      throw std::logic_error("weighted samples are drawn from doubles");
    }
  });
}

}  // namespace relbdd
