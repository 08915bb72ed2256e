#pragma once
// Monte Carlo arithmetic, without the chance: a number whose operations err as rounding does, but `jolt_gain` times as
// much. How far that moves a result tells how many of its digits are right.
#include "runtime/number/scalar.h"

namespace settle {

inline constexpr double jolt_gain = 0x1p13;
inline constexpr double jolt_size = jolt_gain * 0x1p-53;

/// A `while` with a tight tolerance would never end under jolts, so they pause after this many of its passes.
inline constexpr double most_jolted_passes = 48;
/// How many loops in progress are beyond that.
inline constinit thread_local int jolt_pauses = 0;

/// `Real` is `double` or lanes, and this has its layout. Only sums and elementary functions are jolted, as only they
/// can magnify a relative error. Whole numbers are jolted too, so decisions allow for that.
template <class Real>
struct Jolted {
  Real value;

  Jolted() = default;
  SETTLE_INLINE Jolted(double exact) : value(exact) {}  // NOLINT(google-explicit-constructor): literals mix in

  SETTLE_INLINE static Jolted of(const Real& value) {
    Jolted result;
    result.value = value;
    return result;
  }

  // The four shares differ, so that the jolts of one formula seldom cancel.
  SETTLE_INLINE friend Jolted operator+(const Jolted& a, const Jolted& b) { return of(a.by(0.71) + b.by(-0.43)); }
  SETTLE_INLINE friend Jolted operator-(const Jolted& a, const Jolted& b) { return of(a.by(0.53) - b.by(-1)); }
  SETTLE_INLINE friend Jolted operator*(const Jolted& a, const Jolted& b) { return of(a.value * b.value); }
  /// A pole gives NaN, which a second division cannot hide.
  SETTLE_INLINE friend Jolted operator/(const Jolted& a, const Jolted& b) {
    const Real quotient = a.value / b.value;
    return of(quotient + 0.0 * quotient);
  }
  SETTLE_INLINE friend Jolted operator-(const Jolted& x) { return of(-x.value); }
  /// A jolt may have taken the argument below zero.
  SETTLE_INLINE friend Jolted sqrt(const Jolted& x) { return of(sqrt(abs(x.value))); }
  /// A negative base needs a whole exponent.
  SETTLE_INLINE friend Jolted pow(const Jolted& base, const Jolted& exponent) {
    constexpr double rounder = 0x1.8p52;
    const Real whole = (exponent.value + rounder) - rounder;
    return result_of(pow(base.as_argument(), select(base.value < 0.0, whole, exponent.value)));
  }
  SETTLE_INLINE friend Jolted atan2(const Jolted& y, const Jolted& x) { return result_of(atan2(y.value, x.value)); }

  SETTLE_INLINE friend Jolted floor(const Jolted& x) { return of(floor(x.value + x.slack())); }
  SETTLE_INLINE friend Jolted ceil(const Jolted& x) { return of(ceil(x.value - x.slack())); }
  SETTLE_INLINE friend Jolted operator<(const Jolted& a, const Jolted& b) { return of(a.value < b.value - b.slack()); }
  SETTLE_INLINE friend Jolted operator>(const Jolted& a, const Jolted& b) { return of(a.value > b.value + b.slack()); }
  SETTLE_INLINE friend Jolted operator<=(const Jolted& a, const Jolted& b) {
    return of(a.value <= b.value + b.slack());
  }
  SETTLE_INLINE friend Jolted operator>=(const Jolted& a, const Jolted& b) {
    return of(a.value >= b.value - b.slack());
  }
  SETTLE_INLINE friend Jolted equal(const Jolted& a, const Jolted& b) {
    return of(abs(a.value - b.value) <= b.slack() + tie_tolerance);
  }
  SETTLE_INLINE friend Jolted operator&&(const Jolted& a, const Jolted& b) { return of(a.value && b.value); }
  SETTLE_INLINE friend Jolted operator||(const Jolted& a, const Jolted& b) { return of(a.value || b.value); }
  SETTLE_INLINE friend Jolted operator!(const Jolted& x) { return of(equal(x.value, 0.0)); }
  SETTLE_INLINE friend Jolted select(const Jolted& condition, const Jolted& then, const Jolted& otherwise) {
    return of(select(condition.value, then.value, otherwise.value));
  }
  SETTLE_INLINE friend bool any(const Jolted& condition) { return any_lane(condition.value); }

  /// See `Passes`.
  SETTLE_INLINE friend void note_pass(const Jolted& number, bool goes_on) {
    if (any(equal(number, most_jolted_passes))) ++jolt_pauses;
    if (!goes_on && any(number >= most_jolted_passes)) --jolt_pauses;
  }

#define SETTLE_EXACT_UNARY(name) \
  SETTLE_INLINE friend Jolted name(const Jolted& x) { return of(name(x.value)); }
#define SETTLE_EXACT_BINARY(name) \
  SETTLE_INLINE friend Jolted name(const Jolted& a, const Jolted& b) { return of(name(a.value, b.value)); }
#define SETTLE_JOLTED_UNARY(name) \
  SETTLE_INLINE friend Jolted name(const Jolted& x) { return result_of(name(x.as_argument())); }
  SETTLE_EXACT_UNARY(square)
  SETTLE_EXACT_UNARY(abs)
  SETTLE_EXACT_UNARY(sign)
  SETTLE_EXACT_BINARY(min)
  SETTLE_EXACT_BINARY(max)
  SETTLE_JOLTED_UNARY(exp)
  SETTLE_JOLTED_UNARY(log)
  SETTLE_JOLTED_UNARY(log10)
  SETTLE_JOLTED_UNARY(asin)
  SETTLE_JOLTED_UNARY(acos)
  SETTLE_JOLTED_UNARY(atan)
  SETTLE_JOLTED_UNARY(sinh)
  SETTLE_JOLTED_UNARY(cosh)
  SETTLE_JOLTED_UNARY(tanh)
#undef SETTLE_EXACT_UNARY
#undef SETTLE_EXACT_BINARY
#undef SETTLE_JOLTED_UNARY
  SETTLE_INLINE friend Jolted sin(const Jolted& x) { return result_of(sin(x.as_angle())); }
  SETTLE_INLINE friend Jolted cos(const Jolted& x) { return result_of(cos(x.as_angle())); }
  SETTLE_INLINE friend Jolted tan(const Jolted& x) { return result_of(tan(x.as_angle())); }

 private:
  static constexpr double tie_tolerance = 256 * jolt_size;

  SETTLE_INLINE static bool any_lane(const Real& condition) {
    if constexpr (sizeof(Real) == sizeof(double)) {
      return condition != 0;
    } else {
      return any(condition > 0.0);
    }
  }

  [[nodiscard]] SETTLE_INLINE Real by(double share) const {
    return value * (1 + share * jolt_size * static_cast<double>(jolt_pauses == 0));
  }
  [[nodiscard]] SETTLE_INLINE Real slack() const { return tie_tolerance * abs(value); }
  /// Towards zero, which stays within the domain of `asin`.
  [[nodiscard]] SETTLE_INLINE Real as_argument() const { return by(-0.83); }
  /// NaN where a jolt could go round the circle, and come back to the same value by chance.
  [[nodiscard]] SETTLE_INLINE Real as_angle() const {
    constexpr double largest = 1e-3 / jolt_size;
    return select(abs(value) < largest, as_argument(), Real(__builtin_nan("")));
  }
  SETTLE_INLINE static Jolted result_of(const Real& result) { return of(of(result).by(-0.31)); }
};

}  // namespace settle
