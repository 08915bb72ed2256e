#pragma once
#include <span>
#include <vector>

namespace settle {

/// linear'x + x'Qx on the cube from -1 to 1.
///
/// Some bounds are for this function plus an unknown one, whose slope by x[j] is at most `doubts[j]` in size. No doubts
/// stand for zeros.
struct Quadratic {
  std::vector<double> linear;
  std::vector<double> matrix = {};  ///< Q, which is symmetric, by rows; empty if it is zero

  [[nodiscard]] double operator()(std::span<const double> x) const;
  /// The sum of the coefficients' sizes.
  [[nodiscard]] double norm() const;
  /// Bounds the rounding error of a value.
  [[nodiscard]] double rounding() const;

  /// The lower of two local minima, by coordinate descent from opposite corners.
  [[nodiscard]] std::vector<double> low_point() const;

  /// The most by which the sum can be below its value at `x`, rounding included. It is least if `x` is a minimum.
  [[nodiscard]] double largest_fall(std::span<const double> x, std::span<const double> doubts = {}) const;

  /// The monotonicity test. A minimum of the sum has x[j] = -1 or 1 where the result has; 0 says nothing.
  [[nodiscard]] std::vector<double> lowest_faces(std::span<const double> doubts) const;
};

}  // namespace settle
