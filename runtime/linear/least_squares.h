#pragma once
#include "runtime/linear/lu.h"

namespace settle {

/// Damped least squares for a square matrix A that may be singular. It factors [mu I, A; A', -mu I], which stays
/// sparse and does not square A's condition number.
class LeastSquares {
 public:
  /// For entries of about 1, less damping than this lets rounding into the null space.
  static constexpr double least_damping = 1e-8;

  explicit LeastSquares(const Pattern& pattern);
  LeastSquares(const LeastSquares&) = delete;
  LeastSquares& operator=(const LeastSquares&) = delete;

  /// `damping` is mu. False if a value is not finite.
  [[nodiscard]] bool factor(std::span<const double> values, double damping);

  /// As for `Lu`.
  void forget_pivots() { lu_.forget_pivots(); }

  /// Replaces b by the x that minimises |A x - b|^2 + mu^2 |x|^2.
  void solve(std::span<double> b);

  /// Turns `direction` towards those that A shrinks most, and scales its largest component to 1 or -1.
  void turn_to_null_space(std::span<double> direction);

 private:
  void solve_from(std::size_t offset, std::span<double> vector);

  Pattern augmented_;
  Lu lu_;
  std::vector<double> values_;
  std::vector<double> work_;
};

}  // namespace settle
