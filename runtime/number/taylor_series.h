#pragma once
// The elementary functions near zero, on doubles and lanes, right to about two units in the last place.
#include "runtime/number/scalar.h"

namespace settle::taylor {

consteval double factorial(int n) { return n == 0 ? 1 : n * factorial(n - 1); }

/// Estrin's scheme, for `count` terms from `first`: its chain of dependent operations is short.
/// `powers` are x, x^2, x^4 and x^8.
template <class Terms, int first, int count, class Real>
SETTLE_INLINE Real terms(const Real* powers) {
  if constexpr (count == 1) {
    constexpr double coefficient = Terms::at(first);
    return coefficient;
  } else {
    constexpr int level = count > 8 ? 3 : count > 4 ? 2 : count > 2 ? 1 : 0;
    constexpr int lower = 1 << level;
    return terms<Terms, first, lower>(powers) + powers[level] * terms<Terms, first + lower, count - lower>(powers);
  }
}

template <class Terms, int degree, class Real>
SETTLE_INLINE Real polynomial(const Real& x) {
  const Real powers[] = {x, settle::pow<2>(x), settle::pow<4>(x), settle::pow<8>(x)};
  return terms<Terms, 0, degree + 1>(powers);
}

struct ExpTerms {
  static consteval double at(int k) { return 1 / factorial(k + 1); }
};
struct AtanhTerms {
  static consteval double at(int k) { return 2.0 / (2 * k + 3); }
};
struct SinTerms {
  static consteval double at(int k) { return (k % 2 == 0 ? -1 : 1) / factorial(2 * k + 3); }
};
struct CosTerms {
  static consteval double at(int k) { return (k % 2 == 0 ? -1 : 1) / factorial(2 * k + 2); }
};

/// exp(y log(x)) is right to 1e-14 while y log(x) stays below this.
inline constexpr double largest_logarithm = 25;

/// For `sin` and `cos`.
inline constexpr double largest_angle = 1;

template <class Real>
SETTLE_INLINE Real sin(const Real& x) {
  return x + x * square(x) * polynomial<SinTerms, 7>(square(x));
}

template <class Real>
SETTLE_INLINE Real cos(const Real& x) {
  return 1.0 + square(x) * polynomial<CosTerms, 7>(square(x));
}

}  // namespace settle::taylor
