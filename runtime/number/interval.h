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

namespace rounding {

/// Both ends of an interval in one register. The low one is negated, so that outward is upward for each.
using Ends [[gnu::vector_size(2 * sizeof(double))]] = double;
using EndBits [[gnu::vector_size(2 * sizeof(double))]] = std::int64_t;

SETTLE_INLINE EndBits bits_of(Ends ends) { return reinterpret_cast<EndBits>(ends); }
SETTLE_INLINE Ends swapped(Ends ends) { return Ends{ends[1], ends[0]}; }
SETTLE_INLINE Ends sizes_of(Ends ends) { return reinterpret_cast<Ends>(bits_of(ends) & INT64_MAX); }
SETTLE_INLINE Ends lesser(Ends a, Ends b) { return a < b ? a : b; }
SETTLE_INLINE Ends greater(Ends a, Ends b) { return a > b ? a : b; }

// A comparison sets all bits where it holds. With SSE2 alone, g++ would take the plain forms' results apart.
#if defined(__SSE2__)
SETTLE_INLINE EndBits is_below(Ends a, Ends b) { return bits_of(__builtin_ia32_cmpltpd(a, b)); }
SETTLE_INLINE EndBits is_at_most(Ends a, Ends b) { return bits_of(__builtin_ia32_cmplepd(a, b)); }
SETTLE_INLINE bool both(EndBits truths) { return __builtin_ia32_movmskpd(reinterpret_cast<Ends>(truths)) == 3; }
#else
SETTLE_INLINE EndBits is_below(Ends a, Ends b) { return reinterpret_cast<EndBits>(a < b); }
SETTLE_INLINE EndBits is_at_most(Ends a, Ends b) { return reinterpret_cast<EndBits>(a <= b); }
SETTLE_INLINE bool both(EndBits truths) { return (truths[0] & truths[1]) != 0; }
#endif

}  // namespace rounding

class Interval {
 public:
  static constexpr double infinity = std::numeric_limits<double>::infinity();

  constexpr Interval() = default;
  /// That very double; NaN gives the empty set. For a decimal such as 0.1, see `enclose_decimal`.
  constexpr Interval(double point)  // NOLINT(google-explicit-constructor): numbers mix into formulas
      : Interval(as_low_end(point), as_high_end(point)) {}

  /// Empty unless low <= high. An infinite end means "no bound".
  static constexpr Interval enclosing(double low, double high) {
    return low <= high ? Interval(as_low_end(low), as_high_end(high)) : empty();
  }
  /// Like `enclosing`, for ends that are known to be in order and to have a real number between them, or both NaN.
  static constexpr Interval unchecked(double low, double high) { return {low, high}; }
  SETTLE_INLINE static Interval unchecked(rounding::Ends ends) {
    Interval result;
    result.ends_ = ends;
    return result;
  }
  static constexpr Interval empty() { return std::numeric_limits<double>::quiet_NaN(); }
  static constexpr Interval whole() { return {-infinity, infinity}; }
  static constexpr Interval at_least(double low) { return enclosing(low, infinity); }
  static constexpr Interval at_most(double high) { return enclosing(-infinity, high); }
  static constexpr Interval around_zero(double radius) { return enclosing(-radius, radius); }

  /// Both ends of the empty set are NaN, so every comparison with them is false.
  [[nodiscard]] double low() const { return -ends_[0]; }
  [[nodiscard]] double high() const { return ends_[1]; }
  [[nodiscard]] rounding::Ends ends() const { return ends_; }

  [[nodiscard]] bool is_empty() const { return __builtin_isnan(ends_[0]); }
  [[nodiscard]] bool is_point() const { return low() == high(); }
  [[nodiscard]] bool is(double point) const { return ends_[0] == -point && ends_[1] == point; }
  /// False for the empty set.
  [[nodiscard]] bool is_bounded() const { return rounding::both(rounding::is_below(ends_, whole().ends_)); }
  [[nodiscard]] bool contains(double point) const { return ends_[0] >= -point && point <= high(); }
  [[nodiscard]] bool contains(Interval other) const {
    return other.is_empty() || rounding::both(rounding::is_at_most(other.ends_, ends_));
  }

  /// Rounded to nearest: a guide, not a bound.
  [[nodiscard]] double width() const { return ends_[1] + ends_[0]; }
  /// The largest absolute value.
  [[nodiscard]] double magnitude() const { return max(ends_[0], high()); }
  /// The middle if there is one, else the member nearest to zero.
  [[nodiscard]] double middle() const { return nearest_to(is_bounded() ? low() / 2 + high() / 2 : 0); }
  [[nodiscard]] double nearest_to(double point) const { return min(max(point, low()), high()); }

  /// The same set. The model's own `==` is `equal`.
  friend bool operator==(Interval a, Interval b) { return a.contains(b) && b.contains(a); }

 private:
  static constexpr double largest = std::numeric_limits<double>::max();
  static constexpr double as_low_end(double end) { return end > largest ? largest : end; }
  static constexpr double as_high_end(double end) { return end < -largest ? -largest : end; }
  constexpr Interval(double low, double high) : ends_{-low, high} {}

  rounding::Ends ends_ = {-0.0, 0.0};
};

/// The smallest interval that holds both.
inline Interval hull(Interval a, Interval b) {
  return b.is_empty() && !a.is_empty() ? a : Interval::unchecked(rounding::greater(a.ends(), b.ends()));
}

SETTLE_INLINE Interval intersection(Interval a, Interval b) {
  if (!rounding::both(rounding::is_at_most(-a.ends(), rounding::swapped(b.ends())))) return Interval::empty();
  return Interval::unchecked(rounding::lesser(a.ends(), b.ends()));
}

namespace rounding {

/// a + b, rounded up. Of the two differences one is exact, and the other cannot err to the wrong side.
SETTLE_INLINE Ends sum_up(Ends a, Ends b) {
  const Ends sum = a + b;
  const EndBits too_low = is_below(sum - a, b) | is_below(sum - b, a);
  const EndBits upward = is_below(sum, Ends{}) | 1;
  return reinterpret_cast<Ends>(bits_of(sum) + (too_low & upward));
}

/// The hull of four rounded results, moved outward: `p` and `q` are the ends of one interval, each times or over one
/// number. False if all four are the same, if one is NaN, or if an end is near zero or infinity.
SETTLE_INLINE bool enclose_ordinary(Ends p, Ends q, Interval& result) {
  const Ends ends = greater(greater(p, q), -swapped(lesser(p, q)));
  const Ends sizes = sizes_of(ends);
  result = Interval::unchecked(ends + sizes * 0x1p-52);
  return both(is_below(Ends{0x1p-900, 0x1p-900}, sizes) & is_below(sizes_of(p + q), Interval::whole().ends()) &
              is_below(-ends, swapped(ends)));
}

/// For all arguments, and exact where the result is.
Interval careful_product(Interval a, Interval b);
Interval careful_quotient(Interval a, Interval b);

}  // namespace rounding

SETTLE_INLINE Interval operator-(Interval x) { return Interval::unchecked(rounding::swapped(x.ends())); }

SETTLE_INLINE Interval operator+(Interval a, Interval b) {
  return Interval::unchecked(rounding::sum_up(a.ends(), b.ends()));
}

SETTLE_INLINE Interval operator-(Interval a, Interval b) { return a + -b; }

/// Points take the careful path, so that arithmetic on whole numbers stays exact.
SETTLE_INLINE Interval operator*(Interval a, Interval b) {
  const rounding::Ends ends = a.ends();
  Interval result;
  return rounding::enclose_ordinary(ends * b.low(), ends * b.high(), result) ? result : rounding::careful_product(a, b);
}

/// Division by zero has no value: 1/[0, 2] is [0.5, infinity), and 1/[0, 0] is empty.
inline Interval operator/(Interval a, Interval b) {
  const rounding::Ends ends = a.ends();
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
