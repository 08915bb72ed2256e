#pragma once
// The estimators. Each needs rows sorted by the first input, inputs scaled to 0..1, and an output that is scaled to
// 0..1 and increases with each input. Each gives bands that are not yet tightened.
#include "compiler/fit/fit.h"

namespace settle::fit {

/// The hull of two bands: a penalized spline's, smoothed a quarter as much as REML asks, and that of a cubic spline
/// with knots at quantiles. It needs four different values of the one input, and eight rows.
[[nodiscard]] Band spline_band(const Measurements& data, const Numbers& grid, double confidence);

/// For several inputs: a smoothing spline with a term for each input and each interaction, and its Bayesian band.
[[nodiscard]] Band surface_band(const Measurements& data, const Rows& axes, double confidence);

/// For each input, that spline's linear trend over its standard error. The output need not increase.
/// The true trend of a monotone function has the sign of its direction, however the inputs are correlated.
[[nodiscard]] Numbers trend_scores(const Measurements& data);

struct RawBands {
  Band constrained;
  Band unconstrained;
};

/// Kay and Ungar's monotone network and a free one of the same size, each with the band of its linearization.
[[nodiscard]] RawBands msquid_bands(const Measurements& data, const Rows& axes, const Options& options);

/// Networks for each cluster of the one input. The clusters' ends are added to the grid.
/// Between clusters, only monotonicity bounds the band.
[[nodiscard]] RawBands clustered_msquid_bands(const Measurements& data, Numbers grid, Options options);

/// One more than it has weights.
[[nodiscard]] constexpr std::size_t rows_for_network(std::size_t hidden, std::size_t inputs) {
  return hidden * (inputs + 2) + 2;
}

}  // namespace settle::fit
