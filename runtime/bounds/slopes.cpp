#include "runtime/bounds/slopes.h"

namespace settle {
namespace {

constexpr Interval any_slope = Interval::whole();
constexpr Triple irregular{any_slope, any_slope, any_slope};

bool is_inside_unit_range(Interval x) { return x.magnitude() < 1; }
bool are_apart(Interval a, Interval b) { return a.high() < b.low() || b.high() < a.low(); }

/// The slope of min(a, b) by a.
Interval share_in_min(Interval a, Interval b) { return truth(a.low() <= b.high(), a.high() >= b.low()); }

Triple power_slopes(const Gate& step, Interval a, Interval b) {
  if (step.keeps_sign) return {b * (b.is(2) ? abs(a) : pow(abs(a), b - 1))};
  return {b * pow(a, b - 1), a.low() > 0 ? pow(a, b) * log(a) : any_slope};
}

}  // namespace

bool is_regular_function(const Gate& step, const Triple& arguments) {
  const Interval a = arguments[0];
  const Interval b = arguments[1];
  switch (step.op) {
    case Op::power:
      if (step.keeps_sign) return b.low() >= 1 || !a.contains(0.0);
      return a.low() > 0 || (b.is_point() && floor(b) == b && (b.low() >= 1 || !a.contains(0.0)));
    case Op::sqrt:
    case Op::log:
    case Op::log10: return a.low() > 0;
    case Op::tan: return !cos(a).contains(0.0);
    case Op::asin:
    case Op::acos: return is_inside_unit_range(a);
    case Op::atan2: return b.low() > 0 || !a.contains(0.0);
    case Op::sign: return !a.contains(0.0);
    case Op::floor:
    case Op::ceil: return ceil(a.low()) > a.high();
    case Op::less:
    case Op::less_equal:
    case Op::equal: return are_apart(a, b);
    case Op::select: return !(may_hold(a) && may_fail(a));
    default: return true;
  }
}

Triple slopes_of_function(const Gate& step, const Triple& arguments) {
  const Interval a = arguments[0];
  const Interval b = arguments[1];
  const Interval across_jump = is_regular(step, arguments) ? 0 : any_slope;
  if (step.op == Op::select) return {across_jump, !!a, !a};
  if (!across_jump.is(0)) return irregular;
  switch (step.op) {
    case Op::divide: return {1 / b, -a / square(b)};
    case Op::square: return {a + a};
    case Op::power: return power_slopes(step, a, b);
    case Op::sqrt: return {0.5 / sqrt(a)};
    case Op::exp: return {exp(a)};
    case Op::log: return {1 / a};
    case Op::log10: return {1 / (a * log(Interval(10)))};
    case Op::sin: return {cos(a)};
    case Op::cos: return {-sin(a)};
    case Op::tan: return {1 + square(tan(a))};
    case Op::asin: return {1 / sqrt(1 - square(a))};
    case Op::acos: return {-1 / sqrt(1 - square(a))};
    case Op::atan: return {1 / (1 + square(a))};
    case Op::atan2: return {b / (square(a) + square(b)), -a / (square(a) + square(b))};
    case Op::sinh: return {cosh(a)};
    case Op::cosh: return {sinh(a)};
    case Op::tanh: return {1 / square(cosh(a))};
    case Op::abs: return {a.contains(0.0) ? Interval::around_zero(1) : sign(a)};
    case Op::min: return {share_in_min(a, b), share_in_min(b, a)};
    case Op::max: return {share_in_min(b, a), share_in_min(a, b)};
    case Op::sign:
    case Op::floor:
    case Op::ceil:
    case Op::less:
    case Op::less_equal:
    case Op::equal:
    case Op::logical_and:
    case Op::logical_or:
    case Op::logical_not: return {};
    default: return irregular;
  }
}

}  // namespace settle
