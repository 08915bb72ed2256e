#include "runtime/envelope/taylor_functions.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "runtime/envelope/taylor_recurrences.h"
#include "runtime/expression/arithmetic.h"

namespace settle::flowpipe {
namespace {

using Series = std::vector<Interval>;

/// An arc function's slope is a power of 1 + x^2 or 1 - x^2, whose series has a short recurrence.
void extend_arc(Op op, Interval x, int count, Series& series) {
  const double sign = op == Op::atan ? 1 : -1;
  const double exponent = op == Op::atan ? -1 : -0.5;
  const Interval base = 1.0 + sign * square(x);
  Interval before = 0.0;
  Interval slope = base.low() > 0 ? pow(base, exponent) * (op == Op::acos ? -1.0 : 1.0) : Interval::whole();
  for (int k = 1; k < count; ++k) {
    series.push_back(slope / k);
    const Interval next = sign * ((exponent - k + 1) * 2 * x * slope + (2 * exponent - k + 2) * before) / (k * base);
    before = std::exchange(slope, next);
  }
}

/// Each derivative of `op` over `x`, divided by its factorial. `exponent` is that of a power.
Series series_of(Op op, Interval x, Interval exponent, int count) {
  Series series;
  series.reserve(count);
  series.push_back(calculate(op, x, exponent, exponent));
  if (op == Op::atan || op == Op::asin || op == Op::acos) {
    extend_arc(op, x, count, series);
    return series;
  }
  const bool is_circular = op == Op::sin || op == Op::cos;
  for (int k = 1; k < count; ++k) {
    const Interval last = series.back();
    if (op == Op::power || op == Op::log) {
      const Interval factor = op == Op::power ? (exponent - (k - 1)) * last : k == 1 ? 1.0 : (1 - k) * last;
      series.push_back(x.contains(0.0) ? Interval::whole() : factor / (k * x));
    } else if (op == Op::exp) {
      series.push_back(last / k);
    } else if (k == 1) {
      series.push_back(op == Op::sin ? cos(x) : op == Op::cos ? -sin(x) : op == Op::sinh ? cosh(x) : sinh(x));
    } else {
      series.push_back(series[k - 2] / (is_circular ? -k * (k - 1) : k * (k - 1)));
    }
  }
  return series;
}

class Composer {
 public:
  explicit Composer(TaylorArithmetic& arithmetic) : arithmetic_(arithmetic) {}

  /// The series around the centre, as far as its terms matter, with Lagrange's remainder.
  TaylorModel function(Op op, const TaylorModel& x, Interval exponent = 0.0) {
    const Interval range = arithmetic_.rough_range(x);
    const Interval offsets = range - x.centre();
    const int most = std::max(arithmetic_.shape().degree_in(0), arithmetic_.last_slice) + 1;
    const Series series = series_of(op, x.centre(), exponent, most + 1);
    const Series remainders = arithmetic_.is_rigorous ? series_of(op, range, exponent, most + 2) : series;
    int order = 1;
    double reach = offsets.magnitude();
    const double negligible = 1e-10 * series[1].magnitude() * reach + 1e-17 * series[0].magnitude();
    const auto matters = [&](int k) { return remainders[k].magnitude() * reach > negligible; };
    // Two terms are looked at, since a series may have every other one zero.
    for (reach *= offsets.magnitude(); order < most; ++order, reach *= offsets.magnitude()) {
      if (!matters(order + 1) &&
          (order + 2 > most || !(remainders[order + 2].magnitude() * reach * offsets.magnitude() > negligible)))
        break;
    }

    TaylorModel offset = x;
    offset.coefficients[0] = 0;
    TaylorModel result = x;
    TaylorModel product = x;
    arithmetic_.scale(series[order], offset, result);
    for (int k = order - 1; k > 0; --k) {
      arithmetic_.add_constant(series[k], result);
      arithmetic_.multiply(offset, result, product);
      std::swap(result, product);
    }
    arithmetic_.add_constant(series[0], result);
    if (arithmetic_.is_rigorous) {
      const bool is_defined = !((op == Op::log || (op == Op::power && !is_whole(exponent))) && range.low() <= 0);
      const Interval rest = is_defined ? remainders[order + 1] * pow(offsets, order + 1.0) : Interval::whole();
      result.error = rest.is_bounded() ? safely_above(result.error + rest.magnitude()) : Interval::infinity;
    }
    return result;
  }

  TaylorModel product(const TaylorModel& x, const TaylorModel& y) {
    TaylorModel result = x;
    arithmetic_.multiply(x, y, result);
    return result;
  }

  /// Lagrange's remainder is far too large where the divisor varies much. So a guess q is checked: x/y = q + (x - q
  /// y)/y.
  TaylorModel quotient(const TaylorModel& x, const TaylorModel& y) {
    TaylorModel result = guess(Op::divide, x, y);
    if (arithmetic_.is_rigorous) result.error = error_of_guess(x, product(result, y), arithmetic_.rough_range(y));
    return result;
  }

  /// Likewise, sqrt(x) = s + (x - s^2)/(s + sqrt(x)).
  TaylorModel root(const TaylorModel& x) {
    TaylorModel result = guess(Op::sqrt, x, x);
    if (!arithmetic_.is_rigorous) return result;
    const Interval range = arithmetic_.rough_range(x);
    const Interval divisor = range.low() >= 0 ? arithmetic_.rough_range(result) + sqrt(range) : Interval::whole();
    result.error = error_of_guess(x, product(result, result), divisor);
    return result;
  }

  TaylorModel power(const TaylorModel& base, const TaylorModel& exponent) {
    constexpr double largest_by_products = 16;
    if (!arithmetic_.is_constant(exponent)) return function(Op::exp, product(exponent, function(Op::log, base)));
    const Interval fixed = arithmetic_.rough_range(exponent);
    if (!is_whole(fixed) || fixed.low() < 1 || fixed.low() > largest_by_products)
      return function(Op::power, base, fixed);
    TaylorModel result = base;
    for (int k = 1; k < fixed.low(); ++k) result = product(result, base);
    return result;
  }

  TaylorModel tanh(TaylorModel x) {
    arithmetic_.scale(2.0, x, x);
    x = function(Op::exp, x);
    arithmetic_.add_constant(1.0, x);
    x = quotient(arithmetic_.constant(-2.0), x);
    arithmetic_.add_constant(1.0, x);
    return x;
  }

 private:
  TaylorModel guess(Op op, const TaylorModel& x, const TaylorModel& y) {
    const bool is_rigorous = std::exchange(arithmetic_.is_rigorous, false);
    TaylorModel plain_x = x;
    TaylorModel plain_y = y;
    plain_x.error = plain_y.error = 0;
    TaylorModel result = plain_x;
    TaylorModel companion;
    Recurrences(arithmetic_).extend(op, 0, plain_x, plain_y, result, companion);
    arithmetic_.is_rigorous = is_rigorous;
    result.error = 0;
    return result;
  }

  double error_of_guess(const TaylorModel& wanted, TaylorModel got, Interval divisor) {
    arithmetic_.combine(1, wanted, -1, got, got);
    const Interval error = divisor.contains(0.0) ? Interval::whole() : arithmetic_.rough_range(got) / divisor;
    return error.is_bounded() ? error.magnitude() : Interval::infinity;
  }

  static bool is_whole(Interval x) { return x.is_point() && x.low() == std::floor(x.low()); }

  TaylorArithmetic& arithmetic_;
};

}  // namespace

void apply_smooth(TaylorArithmetic& arithmetic, Op op, const TaylorModel& x, const TaylorModel& y,
                  TaylorModel& result) {
  Composer composer(arithmetic);
  switch (op) {
    case Op::add: return arithmetic.combine(1, x, 1, y, result);
    case Op::subtract: return arithmetic.combine(1, x, -1, y, result);
    case Op::negate: return arithmetic.scale(-1.0, x, result);
    case Op::square: return arithmetic.multiply(x, x, result);
    case Op::multiply:
      if (arithmetic.is_constant(x)) return arithmetic.scale(arithmetic.rough_range(x), y, result);
      if (arithmetic.is_constant(y)) return arithmetic.scale(arithmetic.rough_range(y), x, result);
      return arithmetic.multiply(x, y, result);
    case Op::divide:
      if (arithmetic.is_constant(y)) return arithmetic.scale(1.0 / arithmetic.rough_range(y), x, result);
      result = composer.quotient(x, y);
      return;
    case Op::power: result = composer.power(x, y); return;
    case Op::sqrt: result = composer.root(x); return;
    case Op::log10: return arithmetic.scale(1.0 / log(Interval(10.0)), composer.function(Op::log, x), result);
    case Op::tan: result = composer.quotient(composer.function(Op::sin, x), composer.function(Op::cos, x)); return;
    case Op::tanh: result = composer.tanh(x); return;
    case Op::atan2:
      if (!(arithmetic.rough_range(y).low() > 0)) return arithmetic.set(Interval::whole(), result);
      result = composer.function(Op::atan, composer.quotient(x, y));
      return;
    default: result = composer.function(op, x);
  }
}

}  // namespace settle::flowpipe
