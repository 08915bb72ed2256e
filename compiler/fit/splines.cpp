#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>

#include "compiler/fit/methods.h"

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
        size_(knots_.size() - order),
        rows_(static_cast<double>(data.size())),
        squares_(dot(data.output, data.output)),
        gram_(size_, Numbers(size_)),
        moments_(size_) {
    for (std::size_t row = 0; row < data.size(); ++row) {
      const auto [first, values] = basis_at(knots_, data.inputs[0][row]);
      for (std::size_t i = 0; i < order; ++i) {
        moments_[first + i] += values[i] * data.output[row];
        for (std::size_t j = 0; j < order; ++j) gram_[first + i][first + j] += values[i] * values[j];
      }
    }
  }

  /// The penalty with the greatest restricted likelihood, to an eighth of a decade.
  [[nodiscard]] double likeliest_penalty() const {
    double best = 1;
    double least = std::numeric_limits<double>::infinity();
    for (const double exponent : evenly_spaced(-7, 9, 129)) {
      const double penalty = std::pow(10, exponent);
      const Triangle factor = factor_for(penalty);
      const double misfit = above_rounding(squares_ - dot(moments_, factor.solve(moments_)));
      const double score = (rows_ - 2) * std::log(misfit) + factor.log_determinant() -
                           static_cast<double>(size_ - 2) * std::log(penalty);
      if (score >= least) continue;
      least = score;
      best = penalty;
    }
    return best;
  }

  [[nodiscard]] Band band(const Numbers& grid, double penalty, double confidence) const {
    const Triangle factor = factor_for(penalty);
    const Numbers coefficients = factor.solve(moments_);
    double freedom = rows_;
    double misfit = squares_;
    for (std::size_t k = 0; k < size_; ++k) {
      freedom -= factor.solve(gram_[k])[k];
      misfit += coefficients[k] * (dot(gram_[k], coefficients) - 2 * moments_[k]);
    }
    freedom = std::max(freedom, 1.0);
    Band band = Band::on({grid});
    band.standard_error = std::sqrt(above_rounding(misfit) / freedom);

    Numbers spread(grid.size());
    Numbers previous;
    double path_length = 0;
    for (std::size_t k = 0; k < grid.size(); ++k) {
      const Numbers basis = all_splines_at(grid[k]);
      band.estimate[k] = dot(basis, coefficients);
      Numbers direction = factor.whiten(basis);
      spread[k] = std::sqrt(dot(direction, direction));
      if (k > 0)
        path_length += std::acos(std::clamp(dot(direction, previous) / (spread[k] * spread[k - 1]), -1.0, 1.0));
      previous = std::move(direction);
    }
    // Hotelling's tube formula bounds the chance that |t| exceeds a level anywhere on the path.
    const auto tail = [&](double t) {
      return path_length / std::numbers::pi * std::pow(1 + t * t / freedom, -freedom / 2) + f_tail(t * t, 1, freedom);
    };
    const double reach = band.standard_error * critical_value(tail, 1 - confidence);
    for (std::size_t k = 0; k < grid.size(); ++k) {
      band.lower[k] = band.estimate[k] - reach * spread[k];
      band.upper[k] = band.estimate[k] + reach * spread[k];
    }
    return band;
  }

 private:
  [[nodiscard]] double above_rounding(double misfit) const { return std::max(misfit, 1e-13 * rows_); }

  [[nodiscard]] Numbers all_splines_at(double x) const {
    const auto [first, values] = basis_at(knots_, x);
    Numbers all(size_);
    std::ranges::copy(values, &all[first]);
    return all;
  }

  [[nodiscard]] Triangle factor_for(double penalty) const {
    constexpr std::array<double, 3> difference{1, -2, 1};
    Rows matrix = gram_;
    for (std::size_t k = 0; k + 2 < size_; ++k) {
      for (std::size_t i = 0; i < 3; ++i) {
        for (std::size_t j = 0; j < 3; ++j) matrix[k + i][k + j] += penalty * difference[i] * difference[j];
      }
    }
    return cholesky(std::move(matrix));
  }

  Numbers knots_;
  std::size_t size_;
  double rows_;
  double squares_;
  Rows gram_;
  Numbers moments_;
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
