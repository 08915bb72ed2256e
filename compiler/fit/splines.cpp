#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>

#include "compiler/fit/distributions.h"
#include "compiler/fit/methods.h"
#include "compiler/fit/regression.h"

namespace settle::fit {
namespace {

constexpr std::size_t order = 4;

/// The cubic B-splines that are not zero at one place.
struct LocalBasis {
  std::size_t first = 0;
  std::array<double, order> values{1};
};

LocalBasis basis_at(const Numbers& knots, double x) {
  const auto next =
      static_cast<std::size_t>(std::upper_bound(knots.begin() + order, knots.end() - order, x) - knots.begin());
  LocalBasis basis{next - order};
  for (std::size_t degree = 1; degree < order; ++degree) {
    double carried = 0;
    for (std::size_t k = 0; k < degree; ++k) {
      const double left = knots[next + k - degree];
      const double right = knots[next + k];
      const double share = basis.values[k] / (right - left);
      basis.values[k] = carried + (right - x) * share;
      carried = (x - left) * share;
    }
    basis.values[degree] = carried;
  }
  return basis;
}

/// Least squares on a spline, with a penalty on the second differences of its coefficients.
class SplineRegression {
 public:
  SplineRegression(const Measurements& data, Numbers knots)
      : knots_(std::move(knots)),
        size_(std::ssize(knots_) - Index{order}),
        rows_(static_cast<double>(data.size())),
        squares_(as_vector(data.output).squaredNorm()),
        gram_(Matrix::Zero(size_, size_)),
        roughness_(Matrix::Zero(size_, size_)),
        moments_(Vector::Zero(size_)) {
    for (std::size_t row = 0; row < data.size(); ++row) {
      const auto [first, values] = basis_at(knots_, data.inputs[0][row]);
      const auto corner = static_cast<Index>(first);
      const Eigen::Vector4d local(values.data());
      moments_.segment<order>(corner) += local * data.output[row];
      gram_.block<order, order>(corner, corner) += local * local.transpose();
    }
    const Eigen::Vector3d difference(1, -2, 1);
    for (Index k = 0; k + 2 < size_; ++k) roughness_.block<3, 3>(k, k) += difference * difference.transpose();
  }

  /// The penalty with the greatest restricted likelihood, to an eighth of a decade.
  [[nodiscard]] double likeliest_penalty() const {
    double best = 1;
    double least = std::numeric_limits<double>::infinity();
    for (const double exponent : evenly_spaced(-7, 9, 129)) {
      const double penalty = std::pow(10, exponent);
      const Cholesky factor = cholesky(gram_ + penalty * roughness_);
      const double misfit = above_rounding(squares_ - moments_.dot(factor.solve(moments_)));
      const double log_determinant = 2 * factor.matrixLLT().diagonal().array().log().sum();
      const double score =
          (rows_ - 2) * std::log(misfit) + log_determinant - static_cast<double>(size_ - 2) * std::log(penalty);
      if (score >= least) continue;
      least = score;
      best = penalty;
    }
    return best;
  }

  [[nodiscard]] Band band(const Numbers& grid, double penalty, double confidence) const {
    const Cholesky factor = cholesky(gram_ + penalty * roughness_);
    const Vector coefficients = factor.solve(moments_);
    const double freedom = std::max(rows_ - Matrix(factor.solve(gram_)).trace(), 1.0);
    const double misfit = squares_ + coefficients.dot(gram_ * coefficients - 2 * moments_);
    Band band = Band::on({grid});
    band.standard_error = std::sqrt(above_rounding(misfit) / freedom);

    Matrix directions = splines_at(grid);
    const Vector estimate = directions.transpose() * coefficients;
    factor.matrixL().solveInPlace(directions);
    const Vector spread = normalize_columns(directions);
    double path_length = 0;
    for (Index k = 1; k < directions.cols(); ++k)
      path_length += std::acos(std::clamp(directions.col(k).dot(directions.col(k - 1)), -1.0, 1.0));
    // Hotelling's tube formula bounds the chance that |t| exceeds a level anywhere on the path.
    const auto tail = [&](double t) {
      return path_length / std::numbers::pi * std::pow(1 + t * t / freedom, -freedom / 2) + t_tail(t, freedom);
    };
    set_curves(band, estimate, band.standard_error * critical_value(tail, 1 - confidence) * spread);
    return band;
  }

 private:
  [[nodiscard]] double above_rounding(double misfit) const { return std::max(misfit, 1e-13 * rows_); }

  /// A column for each place.
  [[nodiscard]] Matrix splines_at(const Numbers& places) const {
    Matrix all = Matrix::Zero(size_, std::ssize(places));
    for (Index k = 0; k < all.cols(); ++k) {
      const auto [first, values] = basis_at(knots_, places[k]);
      all.block<order, 1>(static_cast<Index>(first), k) = Eigen::Vector4d(values.data());
    }
    return all;
  }

  Numbers knots_;
  Index size_;
  double rows_;
  double squares_;
  Matrix gram_;
  Matrix roughness_;
  Vector moments_;
};

Numbers even_knots(std::size_t pieces) {
  const double margin = (order - 1) / static_cast<double>(pieces);
  return evenly_spaced(-margin, 1 + margin, pieces + 2 * order - 1);
}

Numbers quantile_knots(const Measurements& data, std::size_t wanted) {
  const Numbers places = distinct(data.inputs[0]);
  const std::size_t count = std::min({wanted, places.size() - order, (data.size() - 6) / 2});
  Numbers knots(count + 2 * order, 1.0);
  std::fill_n(knots.begin(), order, 0.0);
  for (std::size_t k = 0; k < count; ++k) knots[order + k] = places[(k + 1) * places.size() / (count + 1)];
  return knots;
}

}  // namespace

Band spline_band(const Measurements& data, const Numbers& grid, double confidence) {
  // More rows narrow the band, so the splines must get finer for their bias to stay inside it.
  const double fineness = std::clamp(std::cbrt(static_cast<double>(data.size()) / 100), 1.0, 10.0);
  const SplineRegression smooth(data, even_knots(static_cast<std::size_t>(20 * fineness)));
  const double penalty = smooth.likeliest_penalty();
  const Band rough = smooth.band(grid, penalty / 4, confidence);
  const Band by_quantiles =
      SplineRegression(data, quantile_knots(data, static_cast<std::size_t>(5 * fineness))).band(grid, 0, confidence);

  Band result = smooth.band(grid, penalty, confidence);
  // Even knots cannot follow data that are spread over decades.
  if (by_quantiles.standard_error < 0.7 * result.standard_error) result = by_quantiles;
  for (std::size_t k = 0; k < grid.size(); ++k) {
    result.lower[k] = std::min(rough.lower[k], by_quantiles.lower[k]);
    result.upper[k] = std::max(rough.upper[k], by_quantiles.upper[k]);
  }
  return result;
}

}  // namespace settle::fit
