#pragma once
// For single cases, a plan finds these before the C library's functions, which spend much of their time on the last
// half digit.
#include "runtime/number/taylor_series.h"

namespace settle::models {

inline double sin(double x) { return abs(x) <= taylor::largest_angle ? taylor::sin(x) : settle::sin(x); }
inline double cos(double x) { return abs(x) <= taylor::largest_angle ? taylor::cos(x) : settle::cos(x); }

/// It would be hidden otherwise.
template <int exponent, Number Real>
SETTLE_INLINE Real pow(const Real& base) {
  return settle::pow<exponent>(base);
}

inline double pow(double base, double exponent) {
  const double logarithm = base > 0 ? exponent * log(base) : __builtin_inf();
  return abs(logarithm) <= taylor::largest_logarithm ? exp(logarithm) : settle::pow(base, exponent);
}

}  // namespace settle::models
