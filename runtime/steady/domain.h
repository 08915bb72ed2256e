#pragma once
#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "runtime/program/frame.h"
#include "runtime/program/system.h"

namespace settle {

/// An unknown's attributes as numbers.
struct Domain {
  double start = 0;  ///< within the bounds
  double low = -HUGE_VAL;
  double high = HUGE_VAL;
  double typical = 1;  ///< positive: the nominal value, else the size of the start, else 1

  [[nodiscard]] bool contains(double x) const { return low <= x && x <= high; }
  [[nodiscard]] bool is_bounded() const { return std::isfinite(high - low); }
  [[nodiscard]] double clamp(double x) const { return std::min(std::max(x, low), high); }
  /// What a change of `x` is measured against.
  [[nodiscard]] double scale(double x) const { return std::max(std::abs(x), typical); }
  /// `x + step`, or `x - step` if that is the way to stay within the bounds.
  [[nodiscard]] double move_inside(double x, double step) const {
    return clamp(contains(x + step) || !contains(x - step) ? x + step : x - step);
  }
};

/// As it follows from what is known.
[[nodiscard]] Domain domain_of(const UnknownSlots& unknown, const Frame& frame, bool has_limits = true);

void set_to_start(std::span<const Domain> domains, std::span<double> x);

}  // namespace settle
