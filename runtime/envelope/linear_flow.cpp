#include "runtime/envelope/linear_flow.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace settle::flowpipe {
namespace {

/// The spectral radius up to which the series is used as it is.
constexpr double longest_series = 0.5;
constexpr int most_squarings = 60;
/// Squaring doubles the series' error each time.
constexpr int order_alone = 7;
constexpr int order_for_squaring = 14;
/// Covers the rounding in sums and products of matrices without negative entries.
constexpr double upward = 1 + 1e-10;
/// Relative to the sizes of the factors, for up to three products.
constexpr double rounding_of_responses = 1e-12;
/// Smaller entries would become subnormal in a product.
constexpr double least_entry = 1e-120;

/// Within `radius` of `centre`.
struct MatrixBall {
  RealMatrix centre;
  RealMatrix radius;

  [[nodiscard]] RealMatrix sizes() const { return upward * (centre.sizes() + radius); }
};

double rounding_of_product(const RealMatrix& left) { return (left.columns() + 2) * 0x1p-52; }

MatrixBall product_of(const MatrixBall& a, const MatrixBall& b) {
  const RealMatrix b_sizes = b.centre.sizes();
  MatrixBall result{a.centre * b.centre,
                    upward * (a.centre.sizes() * (b.radius + rounding_of_product(a.centre) * b_sizes) +
                              a.radius * (b_sizes + b.radius))};
  for (std::size_t k = 0; k < result.centre.entries().size(); ++k) {
    double& centre = result.centre.entries()[k];
    double& radius = result.radius.entries()[k];
    if ((centre == 0 && radius == 0) || !(std::abs(centre) + radius < least_entry)) continue;
    centre = 0;
    radius = 2 * least_entry;
  }
  return result;
}

RealMatrix entrywise(RealMatrix a, const RealMatrix& b, double (*choice)(double, double)) {
  std::ranges::transform(a.entries(), b.entries(), a.entries().begin(), choice);
  return a;
}

RealMatrix greater_of(const RealMatrix& a, const RealMatrix& b) { return entrywise(a, b, max); }
RealMatrix lesser_of(const RealMatrix& a, const RealMatrix& b) { return entrywise(a, b, min); }

/// A chord misses a curve by at most this times its length squared and the curvature, and by the second on average.
constexpr double most_sag = 1.0 / 8;
constexpr double mean_sag = 1.0 / 12;

/// exp(A) by its series, and a bound on exp(|A|).
struct SeriesSum {
  MatrixBall value;
  RealMatrix of_sizes;
};

std::optional<SeriesSum> sum_series(const RealMatrix& slopes, int order, const Radii& scales) {
  const int size = slopes.rows();
  const RealMatrix slope_sizes = slopes.sizes();
  // |A| v <= 0.8 v bounds all powers of |A|, and so the rest of the series.
  const std::optional<Radii> weights = bound_with_feedback(1.26 * slope_sizes, scales);
  if (!weights) return std::nullopt;
  constexpr double above_exp_of_that = 2.3;

  RealMatrix term = RealMatrix::identity(size);
  RealMatrix term_size = term;
  RealMatrix sum = term;
  RealMatrix sum_of_sizes = term;
  for (int k = 1; k <= order; ++k) {
    term = (1.0 / k) * (slopes * term);
    term_size = (1.0 / k) * (slope_sizes * term_size);
    sum = std::move(sum) + term;
    sum_of_sizes = std::move(sum_of_sizes) + term_size;
  }
  RealMatrix rest = (1.0 / (order + 1)) * (slope_sizes * term_size);
  const Radii pushed = slope_sizes.reach(*weights);
  for (int column = 0; column < size; ++column) {
    double share = 0;
    for (int row = 0; row < size; ++row) share = max(share, rest(row, column) / (*weights)[row]);
    for (int row = 0; row < size; ++row) rest(row, column) += above_exp_of_that * share * pushed[row];
  }
  const double rounding = (order + 1) * rounding_of_product(slopes);
  return SeriesSum{{sum, upward * (rest + rounding * sum_of_sizes)}, upward * (sum_of_sizes + rest)};
}

}  // namespace

std::optional<LinearFlow> LinearFlow::of(const RealMatrix& slopes, const Radii& scales, int fineness) {
  const int size = slopes.rows();
  const double rate = growth_rate(slopes);
  if (!(rate < std::ldexp(longest_series, most_squarings))) return std::nullopt;
  const int squarings = rate > longest_series ? std::ilogb(rate / longest_series) + 1 : 0;
  double length = std::ldexp(1.0, -squarings);
  const std::optional<SeriesSum> series =
      sum_series(length * slopes, squarings == 0 ? order_alone : order_for_squaring, scales);
  if (!series) return std::nullopt;

  LinearFlow flow;
  flow.slopes_ = slopes;
  const RealMatrix zero(size, size);
  const MatrixBall squared_slopes = product_of({slopes, zero}, {slopes, zero});
  MatrixBall before{RealMatrix::identity(size), zero};
  MatrixBall stride = series->value;  // E(length)
  flow.nodes_.push_back(before.centre);
  flow.doubt_ = flow.largest_ = zero;
  RealMatrix within = series->of_sizes;
  for (double time = 0; time < 1;) {
    MatrixBall after = time == 0 ? stride : product_of(stride, before);
    const RealMatrix first = before.sizes();
    const RealMatrix curvature = within * (time == 0 ? squared_slopes : product_of(squared_slopes, before)).sizes();
    const RealMatrix peak =
        upward * lesser_of(time == 0 ? within : within * first,
                           greater_of(first, after.sizes()) + most_sag * length * length * curvature);
    flow.largest_ = greater_of(flow.largest_, peak);
    if (time == 0) within = peak;
    flow.pieces_.push_back({length, within});
    flow.nodes_.push_back(after.centre);
    flow.doubt_ = greater_of(flow.doubt_, after.radius);
    before = std::move(after);
    time += length;
    if (time < 2 * fineness * length || time == 1) continue;
    length *= 2;
    stride = product_of(stride, stride);
    within = flow.largest_;
  }
  flow.doubt_ = upward * (flow.doubt_ + rounding_of_responses * flow.largest_);
  if (!std::ranges::all_of(flow.doubt_.entries(), [](double entry) { return entry < Interval::infinity; }))
    return std::nullopt;
  return flow;
}

LinearFlow::Response LinearFlow::respond(const RealMatrix& sensors, const RealMatrix& columns, Columns mode) const {
  const auto sizes_of = [mode](const RealMatrix& matrix) {
    return mode == Columns::apart ? matrix.sizes() : RealMatrix::column(matrix.reach(Radii(matrix.columns(), 1.0)));
  };
  const RealMatrix sensor_sizes = sensors.sizes();
  const RealMatrix slope_sizes = slopes_.sizes();
  // Of E X at a node, and of what is made of that.
  const RealMatrix doubt = doubt_ * sizes_of(columns);
  const RealMatrix doubt_of_readings = sensor_sizes * doubt;
  const RealMatrix doubt_of_curvature = slope_sizes * (slope_sizes * doubt);

  const RealMatrix zero(sensors.rows(), doubt.columns());
  Response response{.peak = zero, .integral = zero, .pushes = {}, .bend = doubt};
  RealMatrix before = columns;
  RealMatrix first = sizes_of(sensors * before) + doubt_of_readings;
  double last_length = 0;
  for (std::size_t k = 0; k < pieces_.size(); ++k) {
    const auto& [length, within] = pieces_[k];
    RealMatrix after = nodes_[k + 1] * columns;
    RealMatrix last = sizes_of(sensors * after) + doubt_of_readings;
    const RealMatrix sag = length * length * (within * (sizes_of(slopes_ * (slopes_ * before)) + doubt_of_curvature));
    const RealMatrix sag_of_readings = sensor_sizes * sag;
    RealMatrix peak = greater_of(first, last) + most_sag * sag_of_readings;
    if (k > 0) peak = lesser_of(peak, sensor_sizes * (within * (sizes_of(before) + doubt)));
    response.integral =
        std::move(response.integral) + length * lesser_of(0.5 * (first + last) + mean_sag * sag_of_readings, peak);
    response.peak = greater_of(response.peak, peak);
    if (mode == Columns::apart) {
      response.bend = std::move(response.bend) + mean_sag * length * sag;
      response.pushes.push_back((std::exchange(last_length, length) + length) / 2 * std::move(before));
    }
    before = std::move(after);
    first = std::move(last);
  }
  if (mode == Columns::apart) response.pushes.push_back(last_length / 2 * std::move(before));
  for (RealMatrix* bound : {&response.peak, &response.integral, &response.bend}) *bound = upward * std::move(*bound);
  return response;
}

}  // namespace settle::flowpipe
