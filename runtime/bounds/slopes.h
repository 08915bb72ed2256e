#pragma once
#include "runtime/bounds/circuit.h"

namespace settle {

/// Is the step defined, and free of jumps and vertical tangents, on these ranges and a little beyond? A kink is
/// allowed. A condition is taken to change only by jumping.
[[nodiscard]] bool is_regular(const Gate& step, const Triple& arguments);

/// The ranges of a step's slopes by its arguments. A kink has the slopes of both its sides. Where the step is not
/// regular, the slope is the whole line.
[[nodiscard]] Triple slopes_of(const Gate& step, const Triple& arguments);

/// A product for the chain rule, where most coefficients are 1 or -1.
inline Interval chain_product(Interval weight, Interval coefficient) {
  if (coefficient.is(1)) return weight;
  if (coefficient.is(-1)) return -weight;
  if (weight.is(1)) return coefficient;
  return weight.is(-1) ? -coefficient : weight * coefficient;
}

}  // namespace settle
