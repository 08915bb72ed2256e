#pragma once
// Closed sets of real numbers. The result of an operation holds its exact value at every point of its arguments where
// it has one, so sqrt([-1, 4]) is [0, 2], and sqrt([-2, -1]) is empty.
//
// Ends are computed to nearest and then moved outward, so nothing depends on the order of statements or on whether the
// compiler fuses a multiplication with an addition. They need a `StandardArithmetic`.
#include <bit>
#include <cstdint>
#include <limits>

#include "runtime/number/scalar.h"

#if defined(__FAST_MATH__) || __FINITE_MATH_ONLY__ || defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__)
#error "Intervals need IEEE arithmetic: compile without -ffast-math."
#endif

namespace settle {

class Interval {
 public:
  static constexpr double infinity = std::numeric_limits<double>::infinity();

  constexpr Interval() = default;
  /// That very double; NaN gives the empty set. For a decimal such as 0.1, see `enclose_decimal`.
  constexpr Interval(double point)  // NOLINT(google-explicit-constructor): numbers mix into formulas
      : low_(point > largest ? largest : point), high_(point < -largest ? -largest : point) {}

  /// Empty unless low <= high. An infinite end means "no bound".
  static constexpr Interval enclosing(double low, double high) {
    return low <= high ? Interval(Interval(low).low_, Interval(high).high_) : empty();
  }
  /// Like `enclosing`, for ends that are known to be in order and to have a real number between them, or both NaN.
  static constexpr Interval unchecked(double low, double high) { return {low, high}; }
  static constexpr Interval empty() { return std::numeric_limits<double>::quiet_NaN(); }
  static constexpr Interval whole() { return {-infinity, infinity}; }
  static constexpr Interval at_least(double low) { return enclosing(low, infinity); }
  static constexpr Interval at_most(double high) { return enclosing(-infinity, high); }
  static constexpr Interval around_zero(double radius) { return enclosing(-radius, radius); }

  /// Both ends of the empty set are NaN, so every comparison with them is false.
  [[nodiscard]] constexpr double low() const { return low_; }
  [[nodiscard]] constexpr double high() const { return high_; }

  [[nodiscard]] constexpr bool is_empty() const { return __builtin_isnan(low_); }
  [[nodiscard]] constexpr bool is_point() const { return low_ == high_; }
  [[nodiscard]] constexpr bool is(double point) const { return low_ == point && high_ == point; }
  /// False for the empty set.
  [[nodiscard]] constexpr bool is_bounded() const { return -infinity < low_ && high_ < infinity; }
  [[nodiscard]] constexpr bool contains(double point) const { return low_ <= point && point <= high_; }
  [[nodiscard]] constexpr bool contains(Interval other) const {
    return other.is_empty() || (low_ <= other.low_ && other.high_ <= high_);
  }

  /// Rounded to nearest: a guide, not a bound.
  [[nodiscard]] constexpr double width() const { return high_ - low_; }
  /// The largest absolute value.
  [[nodiscard]] double magnitude() const { return max(-low_, high_); }
  /// The middle if there is one, else the member nearest to zero.
  [[nodiscard]] double middle() const { return nearest_to(is_bounded() ? low_ / 2 + high_ / 2 : 0); }
  [[nodiscard]] double nearest_to(double point) const { return min(max(point, low_), high_); }

  /// The same set. The model's own `==` is `equal`.
  friend constexpr bool operator==(Interval a, Interval b) { return a.contains(b) && b.contains(a); }

 private:
  static constexpr double largest = std::numeric_limits<double>::max();
  constexpr Interval(double low, double high) : low_(low), high_(high) {}

  double low_ = 0;
  double high_ = 0;
};

/// The smallest interval that holds both.
inline Interval hull(Interval a, Interval b) {
  if (a.is_empty()) return b;
  if (b.is_empty()) return a;
  return Interval::unchecked(a.low() < b.low() ? a.low() : b.low(), a.high() > b.high() ? a.high() : b.high());
}

inline Interval intersection(Interval a, Interval b) {
  if (!(a.low() <= b.high() && b.low() <= a.high())) return Interval::empty();
  return Interval::unchecked(a.low() > b.low() ? a.low() : b.low(), a.high() < b.high() ? a.high() : b.high());
}

namespace rounding {

/// a + b, rounded up. Of the two differences one is exact, and the other cannot err to the wrong side.
SETTLE_INLINE double sum_up(double a, double b) {
  const double sum = a + b;
  const auto too_low = static_cast<std::int64_t>(sum - a < b) | static_cast<std::int64_t>(sum - b < a);
  const auto bits = std::bit_cast<std::int64_t>(sum);
  return std::bit_cast<double>(bits + (bits < 0 ? -too_low : too_low));
}

/// The hull of four rounded results, moved outward, unless one is NaN or an end is near zero or infinity.
SETTLE_INLINE bool enclose_ordinary(double p, double q, double r, double s, Interval& result) {
  const auto lesser = [](double a, double b) { return a < b ? a : b; };
  const auto greater = [](double a, double b) { return a > b ? a : b; };
  const double low = lesser(lesser(p, q), lesser(r, s));
  const double high = greater(greater(p, q), greater(r, s));
  result = Interval::unchecked(low - abs(low) * 0x1p-52, high + abs(high) * 0x1p-52);
  return lesser(abs(low), abs(high)) > 0x1p-900 && abs((p + q) + (r + s)) < Interval::infinity;
}

/// For all arguments, and exact where the result is.
Interval careful_product(Interval a, Interval b);
Interval careful_quotient(Interval a, Interval b);

}  // namespace rounding

SETTLE_INLINE Interval operator-(Interval x) { return Interval::unchecked(-x.high(), -x.low()); }

SETTLE_INLINE Interval operator+(Interval a, Interval b) {
  return Interval::unchecked(-rounding::sum_up(-a.low(), -b.low()), rounding::sum_up(a.high(), b.high()));
}

SETTLE_INLINE Interval operator-(Interval a, Interval b) { return a + -b; }

/// Points take the careful path, so that arithmetic on whole numbers stays exact.
inline Interval operator*(Interval a, Interval b) {
  Interval result;
  const bool ordinary = rounding::enclose_ordinary(a.low() * b.low(), a.low() * b.high(), a.high() * b.low(),
                                                   a.high() * b.high(), result);
  return ordinary && !(a.is_point() && b.is_point()) ? result : rounding::careful_product(a, b);
}

/// Division by zero has no value: 1/[0, 2] is [0.5, infinity), and 1/[0, 0] is empty.
inline Interval operator/(Interval a, Interval b) {
  Interval result;
  const bool ordinary = !b.contains(0.0) && rounding::enclose_ordinary(a.low() / b.low(), a.low() / b.high(),
                                                                       a.high() / b.low(), a.high() / b.high(), result);
  return ordinary && !(a.is_point() && b.is_point()) ? result : rounding::careful_quotient(a, b);
}

inline Interval& operator+=(Interval& a, Interval b) { return a = a + b; }
inline Interval& operator-=(Interval& a, Interval b) { return a = a - b; }
inline Interval& operator*=(Interval& a, Interval b) { return a = a * b; }

inline Interval abs(Interval x) {
  if (x.low() >= 0) return x;
  return x.low() < 0 && x.high() > 0 ? Interval::unchecked(0, x.magnitude()) : -x;
}

inline Interval square(Interval x) { return abs(x) * abs(x); }
inline Interval sign(Interval x) { return Interval::unchecked(sign(x.low()), sign(x.high())); }
inline Interval floor(Interval x) { return Interval::unchecked(floor(x.low()), floor(x.high())); }
inline Interval ceil(Interval x) { return Interval::unchecked(ceil(x.low()), ceil(x.high())); }
inline Interval min(Interval a, Interval b) {
  return Interval::unchecked(min(a.low(), b.low()), min(a.high(), b.high()));
}
inline Interval max(Interval a, Interval b) { return -min(-a, -b); }

/// A negative base has a value only under a whole exponent, and zero none under a negative one.
Interval pow(Interval base, Interval exponent);
Interval sqrt(Interval x);
Interval exp(Interval x);
Interval log(Interval x);
Interval log10(Interval x);
Interval sin(Interval x);
Interval cos(Interval x);
Interval tan(Interval x);
Interval asin(Interval x);
Interval acos(Interval x);
Interval atan(Interval x);
Interval atan2(Interval y, Interval x);
Interval sinh(Interval x);
Interval cosh(Interval x);
Interval tanh(Interval x);

// A condition is [1, 1] if it surely holds, [0, 0] if it surely fails, and otherwise [0, 1].

inline bool may_hold(Interval condition) { return condition.low() < 0 || condition.high() > 0; }
inline bool may_fail(Interval condition) { return condition.contains(0.0); }
inline Interval truth(bool can_hold, bool can_fail) { return Interval::enclosing(can_fail ? 0 : 1, can_hold ? 1 : 0); }

inline Interval operator<(Interval a, Interval b) { return truth(a.low() < b.high(), a.high() >= b.low()); }
inline Interval operator<=(Interval a, Interval b) { return truth(a.low() <= b.high(), a.high() > b.low()); }
inline Interval operator>(Interval a, Interval b) { return b < a; }
inline Interval operator>=(Interval a, Interval b) { return b <= a; }
inline Interval equal(Interval a, Interval b) {
  return truth(!intersection(a, b).is_empty(), a.low() < b.high() || b.low() < a.high());
}
inline Interval operator!(Interval x) { return truth(may_fail(x), may_hold(x)); }
/// One side can decide `and` and `or`, even where the other has no value.
inline Interval operator&&(Interval a, Interval b) {
  return truth(may_hold(a) && may_hold(b), may_fail(a) || may_fail(b));
}
inline Interval operator||(Interval a, Interval b) { return !(!a && !b); }

inline Interval select(Interval condition, Interval then, Interval otherwise) {
  return hull(may_hold(condition) ? then : Interval::empty(), may_fail(condition) ? otherwise : Interval::empty());
}

}  // namespace settle
