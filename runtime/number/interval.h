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

/// Both ends in one register, the low one negated, so that moving outward is moving up for each.
using Ends [[gnu::vector_size(2 * sizeof(double))]] = double;
using EndBits [[gnu::vector_size(2 * sizeof(double))]] = std::int64_t;

SETTLE_INLINE EndBits bits_of(Ends ends) { return reinterpret_cast<EndBits>(ends); }
SETTLE_INLINE Ends with_first_negated(Ends ends) { return reinterpret_cast<Ends>(bits_of(ends) ^ EndBits{INT64_MIN}); }
SETTLE_INLINE Ends sizes_of(Ends ends) { return reinterpret_cast<Ends>(bits_of(ends) & INT64_MAX); }
SETTLE_INLINE Ends ends_of(Interval x) { return with_first_negated(Ends{x.low(), x.high()}); }
SETTLE_INLINE Interval interval_of(Ends ends) {
  const Ends plain = with_first_negated(ends);
  return Interval::unchecked(plain[0], plain[1]);
}

/// a + b, rounded up. Of the two differences one is exact, and the other cannot err to the wrong side.
SETTLE_INLINE Ends sum_up(Ends a, Ends b) {
  const Ends sum = a + b;
  const EndBits too_low = bits_of(reinterpret_cast<Ends>(sum - a < b)) | bits_of(reinterpret_cast<Ends>(sum - b < a));
  const EndBits upward = bits_of(reinterpret_cast<Ends>(sum < 0)) | 1;
  return reinterpret_cast<Ends>(bits_of(sum) + (too_low & upward));
}

/// The hull of four rounded results, moved outward. False if they are all the same, if one is NaN, or if an end is near
/// zero or infinity.
SETTLE_INLINE bool enclose_ordinary(Ends p, Ends q, Interval& result) {
  const Ends lesser = p < q ? p : q;
  const Ends greater = p > q ? p : q;
  const Ends first = with_first_negated(Ends{lesser[0], greater[0]});
  const Ends second = with_first_negated(Ends{lesser[1], greater[1]});
  const Ends ends = first > second ? first : second;
  const Ends sizes = sizes_of(ends);
  const Ends sum = p + q;
  result = interval_of(ends + sizes * 0x1p-52);
  return (sizes[0] < sizes[1] ? sizes[0] : sizes[1]) > 0x1p-900 && abs(sum[0] + sum[1]) < Interval::infinity &&
         -ends[0] < ends[1];
}

/// For all arguments, and exact where the result is.
Interval careful_product(Interval a, Interval b);
Interval careful_quotient(Interval a, Interval b);

}  // namespace rounding

SETTLE_INLINE Interval operator-(Interval x) { return Interval::unchecked(-x.high(), -x.low()); }

SETTLE_INLINE Interval operator+(Interval a, Interval b) {
  return rounding::interval_of(rounding::sum_up(rounding::ends_of(a), rounding::ends_of(b)));
}

SETTLE_INLINE Interval operator-(Interval a, Interval b) { return a + -b; }

/// Points take the careful path, so that arithmetic on whole numbers stays exact.
inline Interval operator*(Interval a, Interval b) {
  const rounding::Ends ends{a.low(), a.high()};
  Interval result;
  return rounding::enclose_ordinary(ends * b.low(), ends * b.high(), result) ? result : rounding::careful_product(a, b);
}

/// Division by zero has no value: 1/[0, 2] is [0.5, infinity), and 1/[0, 0] is empty.
inline Interval operator/(Interval a, Interval b) {
  const rounding::Ends ends{a.low(), a.high()};
  Interval result;
  const bool ordinary = !b.contains(0.0) && rounding::enclose_ordinary(ends / b.low(), ends / b.high(), result);
  return ordinary ? result : rounding::careful_quotient(a, b);
}

SETTLE_INLINE Interval& operator+=(Interval& a, Interval b) { return a = a + b; }
SETTLE_INLINE Interval& operator-=(Interval& a, Interval b) { return a = a - b; }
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
