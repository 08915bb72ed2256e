#pragma once
#include <optional>

#include "compiler/fit/measurements.h"

namespace settle::fit {

/// An estimate and its simultaneous confidence band on a grid, whose axes ascend and whose last axis varies fastest.
/// Between the points, the curves are linear along each axis.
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
  /// How far apart in the curves two points are that are neighbours along `axis`.
  [[nodiscard]] std::size_t stride(std::size_t axis) const;
  /// Where on `axis` a point lies.
  [[nodiscard]] std::size_t step_on(std::size_t axis, std::size_t point) const {
    return point / stride(axis) % axes[axis].size();
  }
};

[[nodiscard]] Numbers evenly_spaced(double first, double last, std::size_t count);

/// Sorted, each once.
[[nodiscard]] Numbers distinct(Numbers values);

/// Cuts off what no increasing function in the band can reach, and makes the estimate increase within the rest.
/// If the band holds no such function, it is widened to one that increases, and the result is false.
[[nodiscard]] bool tighten(Band& band);

/// The most that `high` falls below an earlier value of `low` along `axis`, or 0. Both are curves on the band's grid.
[[nodiscard]] double largest_fall(const Band& band, std::size_t axis, Numbers low, const Numbers& high);

/// Widens the band by what straight lines between its points may miss, as judged by the estimate's curvature.
void allow_for_curvature(Band& band);

/// The same band as a function of the negative of one input.
[[nodiscard]] Band mirrored(const Band& band, std::size_t axis);

/// Its values on another grid, which lies in its range.
[[nodiscard]] Band resampled(Band band, const Rows& axes);

/// The mean over its range of the distance between its edges.
[[nodiscard]] double mean_width(const Band& band);

/// Of an increasing band: an increasing one that encloses it, on as few of its points as keep each curve within about
/// `tolerance` of the local width. The tolerance gives way to `most_points`, which must allow for the corners.
[[nodiscard]] Band coarsened(const Band& band, double tolerance, std::size_t most_points);

}  // namespace settle::fit
