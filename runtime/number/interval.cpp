#include "runtime/number/interval.h"

#include <cmath>
#include <initializer_list>
#include <numbers>

namespace settle {
namespace {

constexpr double infinity = Interval::infinity;
constexpr Interval not_negative = Interval::at_least(0);
constexpr Interval unit_range = Interval::around_zero(1);
/// The double after the one nearest to pi, which is below pi.
constexpr double above_pi = std::numbers::pi + 0x1p-51;

/// Is the remainder of an operation with this value safe from underflow and overflow?
bool is_moderate(double x) { return abs(x) > 0x1p-900 && abs(x) < infinity; }

/// A moderate rounded result, with the neighbouring double on the side where `error`, exact minus rounded, lies.
/// That side is as good as random, so there is no branch on it.
SETTLE_INLINE Interval with_error(double rounded, double error) {
  const auto bits = std::bit_cast<std::int64_t>(rounded);
  const std::int64_t upward = bits < 0 ? -1 : 1;
  return Interval::unchecked(std::bit_cast<double>(bits - upward * static_cast<std::int64_t>(error < 0)),
                             std::bit_cast<double>(bits + upward * static_cast<std::int64_t>(error > 0)));
}

Interval with_neighbours(double rounded) {
  return Interval::enclosing(std::nextafter(rounded, -infinity), std::nextafter(rounded, infinity));
}

Interval with_sign_of(double a, double b, Interval result) {
  return intersection(result, (a > 0) == (b > 0) ? not_negative : -not_negative);
}

/// An infinite end stands for large numbers, so zero times it is zero.
SETTLE_INLINE Interval product_of_ends(double a, double b) {
  if (a == 0 || b == 0) return 0.0;
  const double product = a * b;
  if (is_moderate(product)) return with_error(product, std::fma(a, b, -product));
  return with_sign_of(a, b, with_neighbours(product));
}

/// For b >= 0, where 0 stands for small positive numbers.
Interval quotient_of_ends(double a, double b) {
  if (a == 0 || b == infinity) return 0.0;
  const double quotient = a / abs(b);
  if (is_moderate(quotient) && is_moderate(a)) return with_error(quotient, std::fma(-quotient, b, a));
  return with_sign_of(a, 1, with_neighbours(quotient));
}

Interval quotient_by_positive_part(Interval a, Interval b) {
  if (!(b.high() > 0)) return Interval::empty();
  const double least = max(b.low(), 0.0);
  return Interval::enclosing(quotient_of_ends(a.low(), a.low() < 0 ? least : b.high()).low(),
                             quotient_of_ends(a.high(), a.high() > 0 ? least : b.high()).high());
}

/// The GNU C library's manual lists errors of at most 2 units in the last place for the functions used here.
/// This allows 4, also among the subnormal numbers.
Interval around_library_result(double value) {
  if (std::isinf(value)) return Interval(value) * Interval::enclosing(0.5, 1);
  const double error = abs(value) > 0x1p-900 ? abs(value) * 0x1p-50 : 0x1p-949;
  return Interval(value) + Interval::around_zero(error);
}

using Function = double (*)(double);

/// At `exact_at`, the C standard fixes the function's value.
Interval value_of(Function function, double x, double exact_at) {
  return x == exact_at ? Interval(function(x)) : around_library_result(function(x));
}

Interval monotone(Function function, Interval x, double exact_at) {
  if (x.is_empty()) return x;
  const Interval at_low = value_of(function, x.low(), exact_at);
  return x.is_point() ? at_low : hull(at_low, value_of(function, x.high(), exact_at));
}

Interval logarithm(Function function, Interval x) {
  return x.high() > 0 ? monotone(function, intersection(x, not_negative), 1) : Interval::empty();
}

/// Sine or cosine. A stretch shorter than pi has at most one peak, which the slopes at its ends give away.
Interval wave(Function function, Function slope, Interval x) {
  if (x.is_empty()) return x;
  if (x.width() >= 3) {
    if (x.width() >= 2 * above_pi || x.magnitude() > 0x1p50) return unit_range;
    return hull(wave(function, slope, Interval::enclosing(x.low(), x.middle())),
                wave(function, slope, Interval::enclosing(x.middle(), x.high())));
  }
  Interval result = monotone(function, x, 0);
  if (!x.is_point()) {
    const double first = slope(x.low());
    const double last = slope(x.high());
    if (first > 0 && last < 0) result = hull(result, 1.0);
    if (first < 0 && last > 0) result = hull(result, -1.0);
  }
  return intersection(result, unit_range);
}

/// For a base that is not negative. Small powers of small whole numbers come out exact.
Interval power_by_squaring(Interval base, int exponent) {
  if (exponent == 1) return base;
  const Interval even = square(power_by_squaring(base, exponent / 2));
  return exponent % 2 == 0 ? even : even * base;
}

Interval power_of_ends(double base, double exponent) {
  if (base == 1 || exponent == 0) return 1.0;
  if (base == 0) return exponent > 0 ? 0 : infinity;
  return intersection(around_library_result(pow(base, exponent)), not_negative);
}

/// The power of the part of `base` that is not negative. It is monotone in each argument, so corners suffice.
Interval power_of_positive_part(Interval base, Interval exponent) {
  base = intersection(base, not_negative);
  if (base.is(0)) exponent = intersection(exponent, not_negative);
  if (base.is_empty() || exponent.is_empty()) return Interval::empty();
  const double least = exponent.low();
  if (exponent.is_point() && least >= 1 && least <= 16 && least == floor(least)) {
    return power_by_squaring(base, static_cast<int>(least));
  }
  const auto along_base = [&](double power) {
    const Interval at_low = power_of_ends(base.low(), power);
    return base.is_point() ? at_low : hull(at_low, power_of_ends(base.high(), power));
  };
  return exponent.is_point() ? along_base(least) : hull(along_base(least), along_base(exponent.high()));
}

}  // namespace

Interval rounding::careful_product(Interval a, Interval b) {
  if (a.is_point() && b.is_point()) return product_of_ends(a.low(), b.low());
  if (a.is_empty() || b.is_empty()) return Interval::empty();
  if (a.is(0) || b.is(0)) return 0.0;
  // A range that ends at zero is the commonest reason to be here.
  if (a.low() >= 0 && b.low() >= 0)
    return Interval::unchecked(product_of_ends(a.low(), b.low()).low(), product_of_ends(a.high(), b.high()).high());
  const auto times_b = [&](double end) {
    const Interval at_low = product_of_ends(end, b.low());
    return b.is_point() ? at_low : hull(at_low, product_of_ends(end, b.high()));
  };
  return a.is_point() ? times_b(a.low()) : hull(times_b(a.low()), times_b(a.high()));
}

Interval rounding::careful_quotient(Interval a, Interval b) {
  if (a.is_empty()) return a;
  if (a.is_point() && b.is_point() && b.low() > 0) return quotient_of_ends(a.low(), b.low());
  return hull(quotient_by_positive_part(a, b), -quotient_by_positive_part(a, -b));
}

Interval pow(Interval base, Interval exponent) {
  const Interval positive_side = power_of_positive_part(base, exponent);
  if (!(base.low() < 0)) return positive_side;
  const Interval whole_exponents = Interval::enclosing(ceil(exponent.low()), floor(exponent.high()));
  const Interval size = power_of_positive_part(-base, whole_exponents);
  if (!whole_exponents.is_point()) return hull(positive_side, hull(-size, size));
  return hull(positive_side, std::fmod(whole_exponents.low(), 2) == 0 ? size : -size);
}

Interval sqrt(Interval x) {
  x = intersection(x, not_negative);
  if (x.is_empty()) return x;
  const auto root_of = [](double end) {
    const double root = sqrt(end);
    if (is_moderate(end)) return with_error(root, std::fma(-root, root, end));
    return end == 0 ? Interval(0.0) : with_neighbours(root);
  };
  return Interval::enclosing(root_of(x.low()).low(), root_of(x.high()).high());
}

Interval exp(Interval x) { return intersection(monotone(exp, x, 0), not_negative); }
Interval log(Interval x) { return logarithm(log, x); }
Interval log10(Interval x) { return logarithm(log10, x); }
Interval sin(Interval x) { return wave(sin, cos, x); }

Interval cos(Interval x) {
  return wave(cos, [](double angle) { return -sin(angle); }, x);
}

Interval tan(Interval x) { return cos(x).contains(0.0) ? Interval::whole() : monotone(tan, x, 0); }
Interval asin(Interval x) { return monotone(asin, intersection(x, unit_range), 0); }
Interval acos(Interval x) { return monotone(acos, intersection(x, unit_range), 1); }
Interval atan(Interval x) { return monotone(atan, x, 0); }
Interval sinh(Interval x) { return monotone(sinh, x, 0); }
Interval cosh(Interval x) { return intersection(monotone(cosh, abs(x), 0), Interval::at_least(1)); }
Interval tanh(Interval x) { return intersection(monotone(tanh, x, 0), unit_range); }

Interval atan2(Interval y, Interval x) {
  if (y.is_empty() || x.is_empty()) return Interval::empty();
  const bool crosses_the_cut = x.low() < 0 && y.low() < 0 && y.high() >= 0;
  if (crosses_the_cut) return Interval::around_zero(above_pi);
  // Real numbers have only one zero.
  const auto unsigned_zero = [](double end) { return end == 0 ? 0.0 : end; };
  Interval result = Interval::empty();
  for (const double rise : {y.low(), y.high()}) {
    for (const double run : {x.low(), x.high()}) {
      const double angle = atan2(unsigned_zero(rise), unsigned_zero(run));
      result = hull(result, rise == 0 && run >= 0 ? Interval(0.0) : around_library_result(angle));
    }
  }
  return result;
}

}  // namespace settle
