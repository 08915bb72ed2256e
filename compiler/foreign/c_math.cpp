#include "compiler/foreign/c_math.h"

#include "runtime/expression/notation.h"

namespace settle::foreign {
namespace {

Expr function_of_one(std::string_view name, Expr x) {
  if (const std::optional<Op> op = elementary_operation(name)) return apply(*op, {x});
  if (name == "fabs" || name == "abs" || name == "labs") return abs(x);
  if (name == "trunc") return whole_part(x);
  if (name == "round" || name == "lround") return select(x < 0, ceil(x - 0.5), floor(x + 0.5));
  if (name == "cbrt") return select(x < 0, -pow(-x, Expr(1) / 3), pow(x, Expr(1) / 3));
  if (name == "exp2") return pow(2, x);
  if (name == "log2") return log(x) / log(Expr(2));
  if (name == "log1p") return log(1 + x);
  // Unlike exp(x) - 1, it keeps its digits near zero.
  if (name == "expm1") return tanh(x / 2) * (exp(x) + 1);
  if (name == "asinh") return select(x < 0, -log(sqrt(square(x) + 1) - x), log(x + sqrt(square(x) + 1)));
  if (name == "acosh") return log(x + sqrt(square(x) - 1));
  if (name == "atanh") return log((1 + x) / (1 - x)) / 2;
  return {};
}

Expr function_of_two(std::string_view name, Expr x, Expr y) {
  if (name == "atan2") return atan2(x, y);
  if (name == "pow") return pow(x, y);
  if (name == "fmin") return min(x, y);
  if (name == "fmax") return max(x, y);
  if (name == "fdim") return max(x - y, 0);
  if (name == "fmod") return x - whole_part(x / y) * y;
  if (name == "hypot") return sqrt(square(x) + square(y));
  if (name == "copysign") return select(y < 0, -abs(x), abs(x));
  if (name == "ldexp") return x * pow(2, y);
  return {};
}

}  // namespace

std::optional<Op> elementary_operation(std::string_view name) {
  for (const Op op : {Op::sqrt, Op::exp, Op::log, Op::log10, Op::sin, Op::cos, Op::tan, Op::asin, Op::acos, Op::atan,
                      Op::sinh, Op::cosh, Op::tanh, Op::floor, Op::ceil}) {
    if (notation_of(op).name == name) return op;
  }
  return std::nullopt;
}

Expr whole_part(Expr x) { return select(x < 0, ceil(x), floor(x)); }

Expr c_math_function(std::string_view name, std::span<const Expr> arguments) {
  if (arguments.size() == 1) return function_of_one(name, arguments[0]);
  if (arguments.size() == 2) return function_of_two(name, arguments[0], arguments[1]);
  return arguments.size() == 3 && name == "fma" ? arguments[0] * arguments[1] + arguments[2] : Expr();
}

}  // namespace settle::foreign
