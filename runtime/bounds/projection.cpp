#include "runtime/bounds/projection.h"

#include <cmath>

namespace settle {
namespace {

constexpr Interval not_negative = Interval::at_least(0);
constexpr Interval anything = Interval::whole();
/// In the place of a limit: this argument need not even have a value.
constexpr Interval unneeded = Interval::empty();

Interval positive_part(Interval x) { return intersection(x, not_negative); }

/// The members of `x` that are in `positive`, or whose negative is in `negative`.
Interval either_side(Interval x, Interval positive, Interval negative) {
  return hull(intersection(x, positive), intersection(x, -negative));
}

Interval with_magnitude(Interval x, Interval magnitude) { return either_side(x, magnitude, magnitude); }

Interval bases_of(Interval power, Interval exponent, Interval base) {
  if (exponent.contains(0.0)) return base;
  const auto root = [&](Interval x) { return pow(positive_part(x), 1 / exponent); };
  if (ceil(exponent.low()) > exponent.high()) return root(power);
  if (!exponent.is_point()) return with_magnitude(base, root(abs(power)));
  return either_side(base, root(power), root(std::fmod(exponent.low(), 2) == 0 ? power : -power));
}

Interval inverse_sinh(Interval x) {
  const auto of_positive_part = [](Interval y) { return log(positive_part(y) + sqrt(square(positive_part(y)) + 1)); };
  return hull(of_positive_part(x), -of_positive_part(-x));
}

/// What `a` can be if min(a, b) is in `least`.
Interval operands_of_min(Interval least, Interval b) {
  return b.low() > least.high() ? least : Interval::at_least(least.low());
}

/// For a <= b.
Triple ordered(Interval a, Interval b) { return {Interval::at_most(b.high()), Interval::at_least(a.low())}; }

/// Limits that the arguments of an arithmetic step obey when its value is in `value`.
Triple arithmetic_limits(const Gate& step, Interval value, Interval a, Interval b) {
  switch (step.op) {
    case Op::square: return {with_magnitude(a, sqrt(value))};
    case Op::power:
      if (step.keeps_sign) return {signed_power(value, 1 / b), b};
      return {bases_of(value, b, a), a.low() > 0 && !b.is_point() ? factors_of(log(value), log(a), b) : b};
    case Op::sqrt: return {square(value)};
    case Op::exp: return {log(value)};
    case Op::log: return {exp(value)};
    case Op::log10: return {pow(Interval(10), value)};
    case Op::asin: return {sin(value)};
    case Op::acos: return {cos(value)};
    case Op::atan: return {tan(value)};
    case Op::sinh: return {inverse_sinh(value)};
    case Op::cosh: return {with_magnitude(a, log(value + sqrt(square(value) - 1)))};
    case Op::tanh: return {log((1 + value) / (1 - value)) / 2};
    case Op::abs: return {with_magnitude(a, value)};
    case Op::sign: return {Interval::enclosing(value.low() > -1 ? 0 : a.low(), value.high() < 1 ? 0 : a.high())};
    case Op::floor: return {Interval::enclosing(ceil(value.low()), floor(value.high())) + Interval::enclosing(0, 1)};
    case Op::ceil: return {Interval::enclosing(ceil(value.low()), floor(value.high())) - Interval::enclosing(0, 1)};
    case Op::min: return {operands_of_min(value, b), operands_of_min(value, a)};
    case Op::max: return {-operands_of_min(-value, -b), -operands_of_min(-value, -a)};
    case Op::less:
    case Op::less_equal:
      if (!may_fail(value)) return ordered(a, b);
      if (may_hold(value)) return {a, b};
      return {ordered(b, a)[1], ordered(b, a)[0]};
    case Op::equal: return may_fail(value) ? Triple{a, b} : Triple{b, a};
    default: return {a, b};
  }
}

/// The part of a condition's range with this truth.
Interval being(bool truth, Interval condition) {
  if (!truth) return 0.0;
  return condition.low() >= 0 ? Interval::at_least(std::numeric_limits<double>::denorm_min()) : anything;
}

Triple select_limits(Interval value, const Triple& arguments) {
  const bool can_be_then = may_hold(arguments[0]) && !intersection(value, arguments[1]).is_empty();
  const bool can_be_else = may_fail(arguments[0]) && !intersection(value, arguments[2]).is_empty();
  if (can_be_then && can_be_else) return {anything, unneeded, unneeded};
  return can_be_then ? Triple{being(true, arguments[0]), value, unneeded} : Triple{0.0, unneeded, value};
}

/// Limits on the arguments of a step that may do without some of them.
Triple logical_limits(Op op, Interval value, const Triple& arguments) {
  if (op == Op::select) return select_limits(value, arguments);
  const bool holds = !may_fail(value);
  const bool is_decided = holds || !may_hold(value);
  if (op == Op::logical_not) return {is_decided ? being(!holds, arguments[0]) : anything};
  if (!is_decided || holds != (op == Op::logical_and)) return {unneeded, unneeded};
  return {being(holds, arguments[0]), being(holds, arguments[1])};
}

}  // namespace

Interval factors_across_zero(Interval product, Interval other, Interval factor) {
  return either_side(factor, product / positive_part(other), product / positive_part(-other));
}

Triple limits_of_function(const Gate& step, Interval value, const Triple& arguments) {
  return step.op >= Op::logical_and ? logical_limits(step.op, value, arguments)
                                    : arithmetic_limits(step, value, arguments[0], arguments[1]);
}

}  // namespace settle
