// Adds up all the terms for one outer vertex at a time, so that what cancels is never stored.
#include "counting/pair_sums.hpp"

#include "counting/evaluator.hpp"

namespace relbdd {
namespace {

class PairRows {
 public:
  PairRows(Budget& budget, const Adjacency& target, const Program& program,
           const std::vector<Buffer<Word>>& tables)
      : program_(program),
        tables_(tables),
        evaluator_(budget, target, program, tables),
        sums_(budget, target.size()),
        is_reached_(budget, target.size()),
        reached_(budget) {}

  void write(Vertex v, const std::vector<PairTerm>& terms, Buffer<Word>& rows) {
    for (const auto& [coefficient, outer, inner] : terms) {
      if (!tables_[outer][v]) continue;
      evaluator_.open(0, v);
      add(inner, coefficient * tables_[outer][v]);
    }
    std::sort(reached_.begin(), reached_.end());
    for (const Vertex w : reached_) {
      is_reached_[w] = false;
      if (!sums_[w]) continue;
      rows.push_back(Word(v) << 32 | w);
      rows.push_back(std::exchange(sums_[w], 0));
    }
    reached_.clear();
  }

 private:
  void add(int id, Word factor) {
    const Instruction& own = program_.instructions[id];
    const bool opens_loop = own.operation == kGather;
    const auto [support, values] = evaluator_.values_of(opens_loop ? own.operands[0] : id);
    for (size_t i = 0; i < support.size(); ++i) {
      const Vertex w = support[i];
      if (opens_loop) {
        evaluator_.open(own.argument, w);
        add(own.operands[1], factor * values[i]);
      } else {
        if (!std::exchange(is_reached_[w], true)) reached_.push_back(w);
        sums_[w] += factor * values[i];
      }
    }
  }

  const Program& program_;
  const std::vector<Buffer<Word>>& tables_;
  Evaluator<Word, false> evaluator_;
  Buffer<Word> sums_;
  Buffer<uint8_t> is_reached_;
  Buffer<Vertex> reached_;
};

}  // namespace

Buffer<Word> sum_pairs(Budget& budget, const Adjacency& target, const Program& program,
                       const std::vector<PairTerm>& terms) {
  std::vector<Buffer<Word>> results = sum_tables(budget, target, program), tables;
  for (size_t id = 0; id < program.instructions.size(); ++id) tables.emplace_back(budget);
  for (size_t i = 0; i < results.size(); ++i) tables[program.results[i]] = std::move(results[i]);
  Buffer<Word> all(budget);
  Turns turns(budget, target.size(), target.heads.size() * terms.size());
  std::mutex mutex;
  in_parallel(budget, turns.threads(), [&](size_t) {
    PairRows rows(budget, target, program, tables);
    Buffer<Word> own(budget);
    turns.take_all([&](Vertex v) { rows.write(v, terms, own); });
    const std::lock_guard lock(mutex);
    if (all.size() < own.size()) std::swap(all, own);
    all.append(own.data(), own.size());
  });
  return all;
}

}  // namespace relbdd
