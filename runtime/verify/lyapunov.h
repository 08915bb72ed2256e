#pragma once
#include "runtime/envelope/small_matrix.h"

namespace settle::verifying {

/// A square matrix of doubles, for guesses that intervals then check.
class SquareMatrix {
 public:
  explicit SquareMatrix(int size, double diagonal = 0);
  [[nodiscard]] static SquareMatrix middle_of(const flowpipe::IntervalMatrix& matrix);

  [[nodiscard]] int size() const { return size_; }
  double& operator()(int row, int column) { return entries_[row * size_ + column]; }
  double operator()(int row, int column) const { return entries_[row * size_ + column]; }

  [[nodiscard]] flowpipe::IntervalMatrix exactly() const;
  [[nodiscard]] SquareMatrix transposed() const;
  /// With the lower triangle mirrored.
  [[nodiscard]] SquareMatrix symmetric() const;
  [[nodiscard]] std::optional<SquareMatrix> inverse() const;
  [[nodiscard]] SquareMatrix plus(double factor, const SquareMatrix& other) const;
  [[nodiscard]] SquareMatrix operator*(const SquareMatrix& other) const;
  [[nodiscard]] std::vector<double> operator*(std::span<const double> vector) const;

 private:
  int size_;
  std::vector<double> entries_;
};

/// The symmetric Q with A Q + Q A' + W = 0, by Smith's method. `rate` is about the geometric mean of the sizes of the
/// eigenvalues. Nothing unless A is stable.
[[nodiscard]] std::optional<SquareMatrix> solve_lyapunov(const SquareMatrix& a, const SquareMatrix& w, double rate);

/// The inverse of the Cholesky factor: T with T M T' = I. Nothing unless M seems positive definite.
[[nodiscard]] std::optional<SquareMatrix> whitening_of(const SquareMatrix& matrix);

/// True only if every symmetric matrix within it is positive definite.
[[nodiscard]] bool is_positive_definite(const flowpipe::IntervalMatrix& matrix);

}  // namespace settle::verifying
