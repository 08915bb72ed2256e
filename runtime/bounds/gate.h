#pragma once
// One elementary step on intervals.
#include <array>

#include "runtime/expression/expr.h"
#include "runtime/number/interval.h"

namespace settle {

/// slots[result] = op(slots[arguments]...).
struct Gate {
  Op op = Op::add;
  int result = 0;
  std::array<int, 3> arguments = {};  ///< those that `op` does not have repeat the first
  /// With `Op::power`: sign(a)*abs(a)^b, for a fixed b > 0. Flow laws have this form, and intervals lose much if they
  /// see its two factors apart.
  bool keeps_sign = false;

  [[nodiscard]] constexpr int arity() const {
    if (op == Op::select) return 3;
    const bool is_binary = (op >= Op::add && op <= Op::divide) || op == Op::power || op == Op::atan2 ||
                           (op >= Op::min && op <= Op::logical_or);
    return is_binary ? 2 : 1;
  }
};

/// A range for each argument of a step, or something else that each of them has.
using Triple = std::array<Interval, 3>;

[[nodiscard]] Interval signed_power(Interval base, Interval exponent);
[[nodiscard]] Interval value_of_function(const Gate& step, const Triple& arguments);

/// Most steps are plain arithmetic, which is inlined.
[[nodiscard]] SETTLE_INLINE Interval value_of(const Gate& step, const Triple& arguments) {
  switch (step.op) {
    case Op::add: return arguments[0] + arguments[1];
    case Op::subtract: return arguments[0] - arguments[1];
    case Op::multiply: return arguments[0] * arguments[1];
    case Op::divide: return arguments[0] / arguments[1];
    case Op::negate: return -arguments[0];
    default: return value_of_function(step, arguments);
  }
}

[[nodiscard]] SETTLE_INLINE Triple arguments_of(const Gate& step, const Interval* slots) {
  return {slots[step.arguments[0]], slots[step.arguments[1]], slots[step.arguments[2]]};
}

}  // namespace settle
