#pragma once
// The language's functions on `double`. Every number type has the same set, so one template serves them all.
// They use the compiler's built-ins because <cmath> would double the compile time of a small model.

namespace settle {

/// `double`, lanes, an interval or an expression. Conditions are numbers too: 1 is true, and 0 false.
template <class Real>
concept Number = requires(const Real x) {
  Real(1.0);
  Real(x + x * x - x / x);
  Real(x < x);
};

/// A `while` that goes on for longer has no value.
inline constexpr int most_loop_passes = 1'000'000;

/// This minus the bits of a positive x is roughly the bits of 1 / x.
inline constexpr long long bits_for_reciprocals = 0x7fe0'0000'0000'0000;

#define SETTLE_INLINE [[gnu::always_inline]] inline

SETTLE_INLINE double square(double x) { return x * x; }
SETTLE_INLINE double pow(double base, double exponent) { return __builtin_pow(base, exponent); }
SETTLE_INLINE double sqrt(double x) { return __builtin_sqrt(x); }
SETTLE_INLINE double exp(double x) { return __builtin_exp(x); }
SETTLE_INLINE double log(double x) { return __builtin_log(x); }
SETTLE_INLINE double log10(double x) { return __builtin_log10(x); }
SETTLE_INLINE double sin(double x) { return __builtin_sin(x); }
SETTLE_INLINE double cos(double x) { return __builtin_cos(x); }
SETTLE_INLINE double tan(double x) { return __builtin_tan(x); }
SETTLE_INLINE double asin(double x) { return __builtin_asin(x); }
SETTLE_INLINE double acos(double x) { return __builtin_acos(x); }
SETTLE_INLINE double atan(double x) { return __builtin_atan(x); }
SETTLE_INLINE double atan2(double y, double x) { return __builtin_atan2(y, x); }
SETTLE_INLINE double sinh(double x) { return __builtin_sinh(x); }
SETTLE_INLINE double cosh(double x) { return __builtin_cosh(x); }
SETTLE_INLINE double tanh(double x) { return __builtin_tanh(x); }
SETTLE_INLINE double abs(double x) { return __builtin_fabs(x); }
SETTLE_INLINE double sign(double x) { return x == 0 || __builtin_isnan(x) ? x : __builtin_copysign(1.0, x); }
SETTLE_INLINE double floor(double x) { return __builtin_floor(x); }
SETTLE_INLINE double ceil(double x) { return __builtin_ceil(x); }
/// Like all arithmetic, `min` and `max` pass a NaN on, so a value outside its domain is never hidden.
SETTLE_INLINE double min(double a, double b) { return a < b || __builtin_isnan(a) ? a : b; }
SETTLE_INLINE double max(double a, double b) { return a > b || __builtin_isnan(a) ? a : b; }
SETTLE_INLINE double equal(double a, double b) { return a == b ? 1.0 : 0.0; }
SETTLE_INLINE double select(double condition, double then, double otherwise) {
  return condition != 0 ? then : otherwise;
}

/// A whole power by multiplication.
template <int exponent, Number Real>
SETTLE_INLINE Real pow(const Real& base) {
  static_assert(exponent >= 1);
  if constexpr (exponent == 1) {
    return base;
  } else if constexpr (exponent % 2 == 0) {
    return square(pow<exponent / 2>(base));
  } else {
    return base * pow<exponent - 1>(base);
  }
}

}  // namespace settle
