#pragma once
#include <algorithm>
#include <cmath>
#include <span>

namespace settle {

inline constexpr double unit_roundoff = 0x1p-53;

[[nodiscard]] inline bool all_finite(std::span<const double> values) {
  return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

[[nodiscard]] inline double sum_of_squares(std::span<const double> values) {
  double total = 0;
  for (const double value : values) total += value * value;
  return total;
}

}  // namespace settle
