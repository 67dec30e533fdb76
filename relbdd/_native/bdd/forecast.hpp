// What a build would take, from a sample of each layer's states.
#pragma once

#include "bdd/builder.hpp"

namespace relbdd {

struct Forecast {
  double work = 0, nodes = 0;
};

// About `sample` work is spent on each layer. If that covers all states, nothing is guessed but
// how many nodes they share.
Forecast forecast(Budget& budget, const Layers& layers, Span<Word> first_state, size_t sample);

}  // namespace relbdd
