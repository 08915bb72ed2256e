#pragma once
#include <cmath>
#include <limits>
#include <utility>

namespace settle {

/// Is `literal` surely the very number that its decimal spelling says? So are 3 and 0.375; 0.1 is not.
[[nodiscard]] inline bool is_exact_decimal(double literal) {
  const double scaled = literal * 1024;
  return std::abs(literal) <= 0x1p53 && scaled == std::floor(scaled) &&
         (literal == std::floor(literal) || std::abs(literal) < 1e5);
}

/// The doubles on either side of the decimal that was read as `literal`.
[[nodiscard]] inline std::pair<double, double> enclose_decimal(double literal) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  if (is_exact_decimal(literal)) return {literal, literal};
  return {std::nextafter(literal, -infinity), std::nextafter(literal, infinity)};
}

}  // namespace settle
