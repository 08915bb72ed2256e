#pragma once
#include "runtime/bounds/gate.h"

namespace settle {

[[nodiscard]] bool is_regular_function(const Gate& step, const Triple& arguments);
[[nodiscard]] Triple slopes_of_function(const Gate& step, const Triple& arguments);

/// Is the step defined, and free of jumps and vertical tangents, on these ranges and a little beyond? A kink is
/// allowed. A condition is taken to change only by jumping.
[[nodiscard]] SETTLE_INLINE bool is_regular(const Gate& step, const Triple& arguments) {
  if (step.op == Op::divide) return !arguments[1].contains(0.0);
  return (step.op >= Op::add && step.op <= Op::square) || is_regular_function(step, arguments);
}

/// The ranges of a step's slopes by its arguments. A kink has the slopes of both its sides. Where the step is not
/// regular, the slope is the whole line.
[[nodiscard]] SETTLE_INLINE Triple slopes_of(const Gate& step, const Triple& arguments) {
  switch (step.op) {
    case Op::add: return {1.0, 1.0};
    case Op::subtract: return {1.0, -1.0};
    case Op::negate: return {-1.0};
    case Op::multiply: return {arguments[1], arguments[0]};
    default: return slopes_of_function(step, arguments);
  }
}

/// A product for the chain rule, where most coefficients are 1 or -1.
SETTLE_INLINE Interval chain_product(Interval weight, Interval coefficient) {
  if (coefficient.is(1)) return weight;
  if (coefficient.is(-1)) return -weight;
  if (weight.is(1)) return coefficient;
  return weight.is(-1) ? -coefficient : weight * coefficient;
}

}  // namespace settle
