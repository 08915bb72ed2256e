#include "compiler/foreign/c_math.h"

#include "runtime/expression/domains.h"
#include "runtime/expression/notation.h"

namespace settle::foreign {
namespace {

/// Unlike exp(x) - 1, it keeps its digits near zero.
Expr exp_less_one(Expr x) { return tanh(x / 2) * (exp(x) + 1); }

/// Scaled where the squares would overflow or underflow. The limits keep an interval from spoiling the other branches.
Expr hypotenuse(Expr x, Expr y) {
  const auto scaled = [](Expr a, Expr b, double scale) { return sqrt(square(a * scale) + square(b * scale)) / scale; };
  constexpr double tiny = 1e-150;
  constexpr double vast = 1e150;
  const Expr larger = max(abs(x), abs(y));
  const Expr when_tiny = scaled(min(abs(x), tiny), min(abs(y), tiny), 0x1p600);
  return select(larger < tiny, when_tiny, select(larger > vast, scaled(x, y, 0x1p-600), scaled(x, y, 1)));
}

/// This and others below end with a step of Newton's method. That is zero in exact arithmetic, and restores lost
/// digits.
Expr log_of_one_plus(Expr x) {
  const Expr rough = log(1 + x);
  return select(abs(x) < 0.5, rough + (x - exp_less_one(rough)) / (1 + x), rough);
}

/// Halves go away from zero. Adding a half first would round.
Expr nearest_whole(Expr x) { return select(x < 0, floor(ceil(2 * x) / 2), ceil(floor(2 * x) / 2)); }

/// `fmin` and `fmax` give the other argument if one is NaN.
Expr extreme_of_numbers(Op op, Expr x, Expr y) {
  const auto is_number = [](Expr value) {
    // Zero over zero is the other way to NaN, and `domain_of` does not know it.
    const bool is_quotient = value.op() == Op::divide && !value[1].is_constant();
    return domain_of({&value, 1}) && (is_quotient ? !(equal(value[0], 0) && equal(value[1], 0)) : Expr(1));
  };
  return select(is_number(x), select(is_number(y), apply(op, {x, y}), x), y);
}

Expr function_of_one(std::string_view name, Expr x) {
  if (const std::optional<Op> op = elementary_operation(name)) return apply(*op, {x});
  if (name == "fabs" || name == "abs" || name == "labs") return abs(x);
  if (name == "trunc") return whole_part(x);
  if (name == "round" || name == "lround") return nearest_whole(x);
  if (name == "exp2") return pow(2, x);
  if (name == "expm1") return exp_less_one(x);
  if (name == "log1p") return log_of_one_plus(x);
  if (name == "acosh") {
    const Expr root = sqrt(x - 1) * sqrt(x + 1);
    return select(x < 1.125, log_of_one_plus(x - 1 + root), log(x + root));
  }
  if (name == "log2") {
    const Expr rough = log(x) / log(Expr(2));
    return select(abs(x - 1) < 0.25 || x < 1e-300, rough, rough + (x / pow(2, rough) - 1) / log(Expr(2)));
  }
  if (name == "cbrt") {
    const Expr root = select(x < 0, -pow(-x, Expr(1) / 3), pow(x, Expr(1) / 3));
    return select(abs(x) < 1e-300, root, root + (x / square(root) - root) / 3);
  }
  if (name == "asinh") {
    const Expr rough = select(x < 0, -log(hypotenuse(x, 1) - x), log(x + hypotenuse(x, 1)));
    return rough + (x - sinh(rough)) / cosh(rough);
  }
  if (name == "atanh") {
    const Expr rough = log((1 + x) / (1 - x)) / 2;
    return select(abs(x) < 0.5, rough + (x - tanh(rough)) / (1 - square(x)), rough);
  }
  return {};
}

Expr function_of_two(std::string_view name, Expr x, Expr y) {
  if (name == "atan2") return atan2(x, y);
  if (name == "pow") return pow(x, y);
  if (name == "fmin") return extreme_of_numbers(Op::min, x, y);
  if (name == "fmax") return extreme_of_numbers(Op::max, x, y);
  if (name == "fdim") return max(x - y, 0);
  if (name == "fmod") return x - whole_part(x / y) * y;
  if (name == "hypot") return hypotenuse(x, y);
  // The angle tells minus zero from zero.
  if (name == "copysign") return select(y < 0 || (y <= 0 && atan2(y, -1) < 0), -abs(x), abs(x));
  if (name == "ldexp") return x * pow(2, y);
  return {};
}

}  // namespace

Expr whole_part(Expr x) { return select(x < 0, ceil(x), floor(x)); }

Expr c_math_function(std::string_view name, std::span<const Expr> arguments) {
  if (arguments.size() == 1) return function_of_one(name, arguments[0]);
  if (arguments.size() == 2) return function_of_two(name, arguments[0], arguments[1]);
  return arguments.size() == 3 && name == "fma" ? arguments[0] * arguments[1] + arguments[2] : Expr();
}

}  // namespace settle::foreign
