#include "compiler/foreign/c_math.h"

#include "runtime/expression/notation.h"

namespace settle::foreign {
namespace {

/// Unlike exp(x) - 1, it keeps its digits near zero.
Expr exp_less_one(Expr x) { return tanh(x / 2) * (exp(x) + 1); }

Expr hypotenuse(Expr x, Expr y) { return sqrt(square(x) + square(y)); }

Expr function_of_one(std::string_view name, Expr x) {
  if (const std::optional<Op> op = elementary_operation(name)) return apply(*op, {x});
  if (name == "fabs" || name == "abs" || name == "labs") return abs(x);
  if (name == "trunc") return whole_part(x);
  if (name == "round" || name == "lround") return select(x < 0, ceil(x - 0.5), floor(x + 0.5));
  if (name == "exp2") return pow(2, x);
  if (name == "log2") return log(x) / log(Expr(2));
  if (name == "expm1") return exp_less_one(x);
  if (name == "acosh") return log(x + sqrt(square(x) - 1));
  // Each of these ends with a step of Newton's method. That is zero in exact arithmetic, and restores lost digits.
  if (name == "cbrt") {
    const Expr root = select(x < 0, -pow(-x, Expr(1) / 3), pow(x, Expr(1) / 3));
    return select(abs(x) < 1e-300, root, root + (x / square(root) - root) / 3);
  }
  if (name == "log1p") return log(1 + x) + (x - exp_less_one(log(1 + x))) / (1 + x);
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
  if (name == "fmin") return min(x, y);
  if (name == "fmax") return max(x, y);
  if (name == "fdim") return max(x - y, 0);
  if (name == "fmod") return x - whole_part(x / y) * y;
  if (name == "hypot") return hypotenuse(x, y);
  if (name == "copysign") return select(y < 0, -abs(x), abs(x));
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
