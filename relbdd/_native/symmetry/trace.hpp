// What a refinement did, in terms that do not depend on how the vertices are numbered.
#pragma once

#include "core/bits.hpp"

namespace relbdd::symmetry {

// Digests only ever tell refinements apart: a collision costs time, not correctness.
inline uint64_t digest_with(uint64_t digest, uint64_t value) {
  return ((digest << 23 | digest >> 41) + value + 1) * kGoldenMultiplier;
}

// Writes a log, compares with one, or makes a digest. Refinements that an isomorphism relates have
// equal logs, and refinements with equal logs leave cells of the same numbers, places and sizes.
class Trace {
 public:
  using Log = Buffer<uint32_t>;

  static Trace ignored() { return Trace(Mode::kIgnore); }

  static Trace recording(Log& log) {
    Trace trace(Mode::kRecord);
    trace.log_ = &log;
    return trace;
  }

  static Trace digesting(uint64_t& digest) {
    Trace trace(Mode::kDigest);
    trace.digest_ = &digest;
    return trace;
  }

  static Trace expecting(const Log& log, size_t begin, size_t end) {
    Trace trace(Mode::kCompare);
    trace.next_ = log.data() + begin;
    trace.end_ = log.data() + end;
    return trace;
  }

  // Has a comparison go on for so many notes after the first difference. They and the place of
  // the difference are added to `digest`.
  Trace overrunning(uint64_t notes, uint64_t& digest) const {
    Trace trace = *this;
    trace.notes_left_ = notes;
    trace.digest_ = &digest;
    return trace;
  }

  void note(uint32_t value) {
    if (mode_ == Mode::kRecord) {
      log_->push_back(value);
    } else if (mode_ == Mode::kCompare) {
      if (next_ != end_ && *next_++ == value) return;
      deviated_ = true;
      mode_ = digest_ ? Mode::kDigest : Mode::kStopped;
      if (digest_) *digest_ = digest_with(digest_with(*digest_, end_ - next_), value);
    } else if (mode_ == Mode::kDigest) {
      *digest_ = digest_with(*digest_, value);
      if (--notes_left_ == 0) mode_ = Mode::kStopped;
    }
  }

  bool stopped() const { return mode_ == Mode::kStopped; }
  bool matched() const { return !deviated_ && next_ == end_; }

 private:
  enum class Mode { kIgnore, kRecord, kCompare, kDigest, kStopped };

  explicit Trace(Mode mode) : mode_(mode) {}

  Mode mode_;
  bool deviated_ = false;
  Log* log_ = nullptr;
  const uint32_t *next_ = nullptr, *end_ = nullptr;
  uint64_t* digest_ = nullptr;
  uint64_t notes_left_ = ~uint64_t{0};
};

}  // namespace relbdd::symmetry
