#pragma once
// A double with a running bound on its rounding error. Equations run on it when a solution is judged.
#include "runtime/expression/expr.h"
#include "runtime/number/scalar.h"

namespace settle {

struct Rounded {
  /// How a value depends on the unknowns that are being solved for.
  enum class Dependence : unsigned char { none, affine, nonlinear };

  double value;
  /// How far rounding may have moved it. This is an excuse for a residual, so it errs low where a first-order estimate
  /// means nothing: it has no share from a jump, or from an argument that rounding cannot tell from a pole.
  double error = 0;
  /// What rounding took from it in the four basic operations. With that added, a sum keeps its small terms.
  double lost = 0;
  Dependence dependence = Dependence::none;
  /// A comparison, a kink or a jump on the way had an argument within its error of the switching point.
  bool met_tie = false;
  /// The unknowns made a divisor or a logarithm's argument zero, in a branch that was taken.
  bool met_pole = false;
  /// A `while` on the way was cut off, in a branch that was taken.
  bool met_endless_loop = false;

  Rounded(double exact = 0) : value(exact) {}  // NOLINT(google-explicit-constructor): literals mix into formulas
};

/// One operation with one argument or two. Out of line, so that generated code on this type compiles quickly.
[[nodiscard]] Rounded rounded(Op op, const Rounded& a, const Rounded& b);
[[nodiscard]] Rounded select(const Rounded& condition, const Rounded& then, const Rounded& otherwise);

/// For the result of a `while` or of C code, whose own errors are out of sight. `cause` is true if the `while` was cut
/// off.
void grant_hidden_roundings(Rounded& result, const Rounded& cause);

#define SETTLE_ROUNDED_UNARY(name, op) \
  inline Rounded name(const Rounded& x) { return rounded(Op::op, x, x); }
#define SETTLE_ROUNDED_BINARY(name, op) \
  inline Rounded name(const Rounded& a, const Rounded& b) { return rounded(Op::op, a, b); }
SETTLE_ROUNDED_BINARY(operator+, add)
SETTLE_ROUNDED_BINARY(operator-, subtract)
SETTLE_ROUNDED_BINARY(operator*, multiply)
SETTLE_ROUNDED_BINARY(operator/, divide)
SETTLE_ROUNDED_BINARY(pow, power)
SETTLE_ROUNDED_BINARY(atan2, atan2)
SETTLE_ROUNDED_BINARY(min, min)
SETTLE_ROUNDED_BINARY(max, max)
SETTLE_ROUNDED_BINARY(operator<, less)
SETTLE_ROUNDED_BINARY(operator<=, less_equal)
SETTLE_ROUNDED_BINARY(equal, equal)
SETTLE_ROUNDED_BINARY(operator&&, logical_and)
SETTLE_ROUNDED_BINARY(operator||, logical_or)
SETTLE_ROUNDED_UNARY(operator!, logical_not)
SETTLE_ROUNDED_UNARY(operator-, negate)
SETTLE_ROUNDED_UNARY(square, square)
SETTLE_ROUNDED_UNARY(sqrt, sqrt)
SETTLE_ROUNDED_UNARY(exp, exp)
SETTLE_ROUNDED_UNARY(log, log)
SETTLE_ROUNDED_UNARY(log10, log10)
SETTLE_ROUNDED_UNARY(sin, sin)
SETTLE_ROUNDED_UNARY(cos, cos)
SETTLE_ROUNDED_UNARY(tan, tan)
SETTLE_ROUNDED_UNARY(asin, asin)
SETTLE_ROUNDED_UNARY(acos, acos)
SETTLE_ROUNDED_UNARY(atan, atan)
SETTLE_ROUNDED_UNARY(sinh, sinh)
SETTLE_ROUNDED_UNARY(cosh, cosh)
SETTLE_ROUNDED_UNARY(tanh, tanh)
SETTLE_ROUNDED_UNARY(abs, abs)
SETTLE_ROUNDED_UNARY(sign, sign)
SETTLE_ROUNDED_UNARY(floor, floor)
SETTLE_ROUNDED_UNARY(ceil, ceil)
#undef SETTLE_ROUNDED_UNARY
#undef SETTLE_ROUNDED_BINARY

inline Rounded operator>(const Rounded& a, const Rounded& b) { return b < a; }
inline Rounded operator>=(const Rounded& a, const Rounded& b) { return b <= a; }
inline bool any(const Rounded& condition) { return condition.value != 0; }

}  // namespace settle
