#pragma once
// The estimators. Each needs rows sorted by the first input, inputs scaled to 0..1, and an output that is scaled to
// 0..1 and increases. Each gives a band that is not yet tightened.
#include "compiler/fit/band.h"

namespace settle::fit {

/// The hull of two bands: a penalized spline's, smoothed a quarter as much as REML asks, and that of a cubic spline
/// with knots at quantiles. It needs four different values of the input, and eight rows.
[[nodiscard]] Band spline_band(const Measurements& data, const Numbers& grid, double confidence);

/// Kay and Ungar's monotone network, with the band of its linearization.
[[nodiscard]] Band msquid_band(const Measurements& data, const Rows& axes, double confidence);

/// A network for each of at most `count` clusters of the one input. The clusters' ends are added to the grid.
/// Between clusters, only monotonicity bounds the band.
[[nodiscard]] Band clustered_msquid_band(const Measurements& data, Numbers grid, double confidence, std::size_t count);

/// Sorted, each once.
[[nodiscard]] Numbers distinct(Numbers values);

}  // namespace settle::fit
