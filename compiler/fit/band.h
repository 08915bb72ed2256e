#pragma once
#include <optional>

#include "compiler/fit/regression.h"

namespace settle::fit {

/// An estimate and its simultaneous confidence band on a grid, whose last axis varies fastest.
/// With one input, straight lines join the points.
struct Band {
  Rows axes;
  Numbers lower;
  Numbers estimate;
  Numbers upper;
  double standard_error = 0;
  std::optional<std::size_t> hidden = {};  ///< the number of hidden units, if a network made it

  /// All zero.
  [[nodiscard]] static Band on(Rows axes);
  [[nodiscard]] std::size_t size() const { return estimate.size(); }
  [[nodiscard]] Numbers inputs_at(std::size_t point) const;
};

[[nodiscard]] Numbers evenly_spaced(double first, double last, std::size_t count);

/// Cuts off what no increasing function in the band can reach, and makes the estimate increase within the rest.
/// If the band holds no such function, it is widened to one that increases, and the result is false.
[[nodiscard]] bool tighten(Band& band);

/// Of a band with one input: its values at `places`, which lie in its range.
[[nodiscard]] Band resampled(const Band& band, const Numbers& places);

/// Of a monotone band with one input: a monotone one that encloses it, on as few of its points as keep each curve
/// within about `tolerance` of the local width.
[[nodiscard]] Band coarsened(const Band& band, double tolerance);

}  // namespace settle::fit
