#include "runtime/program/rounded.h"

#include <algorithm>
#include <cmath>

#include "runtime/expression/arithmetic.h"
#include "runtime/number/vectors.h"

namespace settle {
namespace {

using Dependence = Rounded::Dependence;

/// What a `while` or C code does inside is out of sight, so its result is granted this many roundings.
constexpr double roundings_in_a_loop = 1024;

/// An iteration corrects its own errors, which a running bound multiplies in every pass instead. So a bound beyond
/// these two, relative and absolute, counts only as far as `lost` bears it out.
constexpr double plausible_share_in_a_loop = 0x1p-36;
constexpr double plausible_error_of_a_zero = 0x1p-46;
constexpr double margin_on_lost = 16;

/// A relative error, or none if it is too large for a first-order estimate.
double if_small(double relative_error) { return relative_error < 1e-3 ? relative_error : 0; }

double relative_error(const Rounded& x) { return if_small(x.error / std::abs(x.value)); }

double power_error(const Rounded& base, const Rounded& exponent, double size) {
  const double from_exponent = size == 0 ? 0 : size * std::abs(std::log(std::abs(base.value))) * exponent.error;
  if (exponent.value > 0 && base.error > 0 && relative_error(base) == 0) {
    return std::pow(std::abs(base.value) + base.error, exponent.value) - size;
  }
  return size * std::abs(exponent.value) * relative_error(base) + from_exponent;
}

/// The error of a root whose value is `root`, which stays finite at zero.
double root_error(double error, double root) { return error == 0 ? 0 : error / (2 * root + std::sqrt(error)); }

/// What the arguments' errors do to a result of this size.
SETTLE_INLINE double inherited_error(Op op, const Rounded& a, const Rounded& b, double size) {
  switch (op) {
    case Op::add:
    case Op::subtract: return a.error + b.error;
    case Op::multiply: return std::abs(a.value) * b.error + (std::abs(b.value) + b.error) * a.error;
    case Op::square: return (2 * std::abs(a.value) + a.error) * a.error;
    case Op::divide: return a.error / std::abs(b.value) + size * relative_error(b);
    case Op::power: return power_error(a, b, size);
    case Op::sqrt: return root_error(a.error, size);
    case Op::exp:
    case Op::cosh: return size * if_small(a.error);
    case Op::sinh: return (1 + size) * if_small(a.error);
    case Op::tanh: return (1 - size * size) * if_small(a.error);
    case Op::log:
    case Op::log10: return std::min(a.error / a.value, 1.0);
    case Op::sin:
    case Op::cos: return (std::sqrt(1 - size * size) + a.error) * if_small(a.error);
    case Op::tan: return (1 + size) * if_small((1 + size) * a.error);
    case Op::asin:
    case Op::acos: return 2 * root_error(a.error, std::sqrt(1 - a.value * a.value));
    case Op::atan: return if_small(a.error / (1 + a.value * a.value));
    case Op::atan2:
      return if_small((std::abs(b.value) * a.error + std::abs(a.value) * b.error) /
                      (a.value * a.value + b.value * b.value));
    default: return 0;
  }
}

SETTLE_INLINE double error_of(Op op, const Rounded& a, const Rounded& b, double result) {
  if (op == Op::negate || op == Op::abs) return a.error;
  if (op == Op::min || op == Op::max) return result == a.value ? a.error : b.error;
  if (op >= Op::sign) return 0;
  return inherited_error(op, a, b, std::abs(result)) + unit_roundoff * std::abs(result);
}

double lost_in_sum(double a, double b, double sum) {
  const double share_of_b = sum - a;
  return (a - (sum - share_of_b)) + (b - share_of_b);
}

SETTLE_INLINE double lost_part(Op op, const Rounded& a, const Rounded& b, double result) {
  switch (op) {
    case Op::add: return lost_in_sum(a.value, b.value, result) + (a.lost + b.lost);
    case Op::subtract: return lost_in_sum(a.value, -b.value, result) + (a.lost - b.lost);
    case Op::square:
    case Op::multiply: return std::fma(a.value, b.value, -result) + a.value * b.lost + b.value * a.lost;
    case Op::divide: return (std::fma(-result, b.value, a.value) + a.lost - result * b.lost) / b.value;
    case Op::negate: return -a.lost;
    // These pass on what their arguments have lost.
    case Op::power: return result * b.value * a.lost / a.value;
    case Op::sqrt: return a.lost / (2 * result);
    case Op::exp: return result * a.lost;
    case Op::log: return a.lost / a.value;
    case Op::abs: return a.value < 0 ? -a.lost : a.lost;
    case Op::min:
    case Op::max: return result == a.value ? a.lost : b.lost;
    default: return 0;
  }
}

SETTLE_INLINE bool is_tie(Op op, const Rounded& a, const Rounded& b) {
  constexpr double margin = 8;
  switch (op) {
    case Op::min:
    case Op::max:
    case Op::less:
    case Op::less_equal: return std::abs(a.value - b.value) <= margin * (a.error + b.error);
    case Op::abs:
    case Op::sign: return std::abs(a.value) <= margin * a.error;
    case Op::floor:
    case Op::ceil: return std::abs(a.value - std::round(a.value)) <= margin * a.error;
    default: return false;
  }
}

/// Tells the infinity at a pole from an overflow, which stands for a true value.
SETTLE_INLINE bool is_pole(Op op, const Rounded& a, const Rounded& b, double result) {
  const Rounded& zero = op == Op::divide ? b : a;
  return (op == Op::divide || op == Op::power || op == Op::log || op == Op::log10) && std::isinf(result) &&
         zero.value == 0 && zero.dependence != Dependence::none;
}

SETTLE_INLINE Dependence dependence_of(Op op, Dependence a, Dependence b) {
  const bool keeps_affine = op == Op::add || op == Op::subtract || op == Op::negate ||
                            (op == Op::multiply && std::min(a, b) == Dependence::none) ||
                            (op == Op::divide && b == Dependence::none);
  return keeps_affine || std::max(a, b) == Dependence::none ? std::max(a, b) : Dependence::nonlinear;
}

double finite_or_zero(double x) { return std::isfinite(x) ? x : 0; }

SETTLE_INLINE Rounded rounded_inline(Op op, const Rounded& a, const Rounded& b) {
  Rounded result = calculate(op, a.value, b.value, b.value);
  result.error = finite_or_zero(error_of(op, a, b, result.value));
  result.lost = finite_or_zero(lost_part(op, a, b, result.value));
  result.dependence = dependence_of(op, a.dependence, b.dependence);
  result.met_tie = a.met_tie || b.met_tie || (result.dependence != Dependence::none && is_tie(op, a, b));
  result.met_pole = a.met_pole || b.met_pole || is_pole(op, a, b, result.value);
  result.met_endless_loop = a.met_endless_loop || b.met_endless_loop;
  return result;
}

}  // namespace

Rounded rounded(Op op, const Rounded& a, const Rounded& b) {
  // For these three, which are most of any model, the compiler then decides every switch beforehand.
  if (op == Op::add) return rounded_inline(Op::add, a, b);
  if (op == Op::subtract) return rounded_inline(Op::subtract, a, b);
  if (op == Op::multiply) return rounded_inline(Op::multiply, a, b);
  return rounded_inline(op, a, b);
}

Rounded select(const Rounded& condition, const Rounded& then, const Rounded& otherwise) {
  Rounded result = condition.value != 0 ? then : otherwise;
  result.dependence = condition.dependence != Dependence::none ? Dependence::nonlinear
                                                               : std::max(then.dependence, otherwise.dependence);
  result.met_tie = condition.met_tie || then.met_tie || otherwise.met_tie;
  return result;
}

void grant_hidden_roundings(Rounded& result, const Rounded& cause) {
  const double plausible = std::max(plausible_share_in_a_loop * std::abs(result.value), plausible_error_of_a_zero);
  result.error = std::min(result.error, std::max(plausible, margin_on_lost * std::abs(result.lost)));
  result.error = finite_or_zero(result.error + roundings_in_a_loop * unit_roundoff * std::abs(result.value));
  result.lost = 0;
  if (cause.dependence != Dependence::none) result.dependence = Dependence::nonlinear;
  // An iteration ends on a tie by design.
  result.met_tie = false;
  result.met_endless_loop = result.met_endless_loop || cause.value > 0;
}

}  // namespace settle
