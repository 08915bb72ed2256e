#pragma once
#include <algorithm>
#include <cmath>

namespace settle::verifying {

/// For the end of a range that has had to move `growths` times, and so may creep on for long. It goes up to a multiple
/// of a power of two, which rises with the growths to about `coarsest`. Ranges that feed each other then meet at the
/// same places, where a margin on each would be passed round and grow.
[[nodiscard]] inline double rounded_outward(double place, int growths, double coarsest) {
  constexpr int growths_to_the_coarsest = 8;
  const double spacing =
      std::min(std::ldexp(coarsest, std::min(0, growths - growths_to_the_coarsest)), std::abs(place) / 2);
  if (growths < 2 || !std::isnormal(spacing)) return place;
  const double power = std::ldexp(1.0, std::ilogb(spacing));
  return std::max(place, std::ceil(place / power) * power);
}

}  // namespace settle::verifying
