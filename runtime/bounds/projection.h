#pragma once
// The backward step of HC4: what a step's value says about its arguments.
#include "runtime/bounds/gate.h"

namespace settle {

[[nodiscard]] Interval factors_across_zero(Interval product, Interval other, Interval factor);

/// The factors in `factor` that, times something in `other`, can give something in `product`.
[[nodiscard]] inline Interval factors_of(Interval product, Interval other, Interval factor) {
  if (!other.contains(0.0)) return product / other;
  return product.contains(0.0) ? factor : factors_across_zero(product, other, factor);
}

[[nodiscard]] Triple limits_of_function(const Gate& step, Interval value, const Triple& arguments);

/// Limits that the arguments obey when the step's value is in `value`. A logical step may do without an argument, which
/// then need not even have a value: its limit is empty.
[[nodiscard]] SETTLE_INLINE Triple limits_of(const Gate& step, Interval value, const Triple& arguments) {
  const Interval a = arguments[0];
  const Interval b = arguments[1];
  switch (step.op) {
    case Op::add: return {value - b, value - a};
    case Op::subtract: return {value + b, a - value};
    case Op::negate: return {-value};
    case Op::multiply: return {factors_of(value, b, a), factors_of(value, a, b)};
    case Op::divide: return {value * b, factors_of(a, value, b)};
    default: return limits_of_function(step, value, arguments);
  }
}

}  // namespace settle
