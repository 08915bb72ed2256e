#include "runtime/verify/lyapunov.h"

#include <cmath>

namespace settle::verifying {

SquareMatrix::SquareMatrix(int size, double diagonal) : size_(size), entries_(static_cast<std::size_t>(size) * size) {
  for (int k = 0; k < size; ++k) (*this)(k, k) = diagonal;
}

SquareMatrix SquareMatrix::middle_of(const flowpipe::IntervalMatrix& matrix) {
  SquareMatrix middle(matrix.rows());
  for (int k = 0; k < std::ssize(middle.entries_); ++k)
    middle.entries_[k] = matrix(k / middle.size_, k % middle.size_).middle();
  return middle;
}

flowpipe::IntervalMatrix SquareMatrix::exactly() const {
  flowpipe::IntervalMatrix matrix(size_, size_);
  for (int k = 0; k < std::ssize(entries_); ++k) matrix(k / size_, k % size_) = entries_[k];
  return matrix;
}

SquareMatrix SquareMatrix::transposed() const {
  SquareMatrix result(size_);
  for (int k = 0; k < std::ssize(entries_); ++k) result(k % size_, k / size_) = entries_[k];
  return result;
}

SquareMatrix SquareMatrix::symmetric() const {
  SquareMatrix result = *this;
  for (int row = 0; row < size_; ++row) {
    for (int other = 0; other < row; ++other) result(other, row) = (*this)(row, other);
  }
  return result;
}

std::optional<SquareMatrix> SquareMatrix::inverse() const {
  const std::optional<flowpipe::IntervalMatrix> inverse = flowpipe::approximate_inverse(exactly());
  return inverse ? std::optional(middle_of(*inverse)) : std::nullopt;
}

SquareMatrix SquareMatrix::plus(double factor, const SquareMatrix& other) const {
  SquareMatrix sum = *this;
  for (std::size_t k = 0; k < entries_.size(); ++k) sum.entries_[k] += factor * other.entries_[k];
  return sum;
}

SquareMatrix SquareMatrix::operator*(const SquareMatrix& other) const {
  SquareMatrix product(size_);
  for (int row = 0; row < size_; ++row) {
    for (int k = 0; k < size_; ++k) {
      const double factor = (*this)(row, k);
      for (int column = 0; column < size_; ++column) product(row, column) += factor * other(k, column);
    }
  }
  return product;
}

std::vector<double> SquareMatrix::operator*(std::span<const double> vector) const {
  std::vector<double> product(size_);
  for (int row = 0; row < size_; ++row) {
    for (int k = 0; k < size_; ++k) product[row] += (*this)(row, k) * vector[k];
  }
  return product;
}

// Cayley's transform gives Q = F Q F' + G, and each squaring of F doubles the terms of its series.
std::optional<SquareMatrix> solve_lyapunov(const SquareMatrix& a, const SquareMatrix& w, double rate) {
  constexpr int most_squarings = 40;
  constexpr double negligible_share = 1e-12;
  const int size = a.size();
  const std::optional<SquareMatrix> resolvent = SquareMatrix(size, rate).plus(-1, a).inverse();
  if (!resolvent) return std::nullopt;
  SquareMatrix power = *resolvent * SquareMatrix(size, rate).plus(1, a);
  SquareMatrix sum = SquareMatrix(size).plus(2 * rate, *resolvent * w * resolvent->transposed());
  for (int squaring = 0; squaring < most_squarings; ++squaring) {
    const SquareMatrix terms = power * sum * power.transposed();
    sum = sum.plus(1, terms);
    bool has_converged = true;
    for (int k = 0; k < size; ++k) {
      if (!std::isfinite(sum(k, k))) return std::nullopt;
      has_converged = has_converged && terms(k, k) <= negligible_share * sum(k, k);
    }
    if (has_converged) return sum.symmetric();
    power = power * power;
  }
  return std::nullopt;
}

std::optional<SquareMatrix> whitening_of(const SquareMatrix& matrix) {
  const int size = matrix.size();
  SquareMatrix factor(size);
  SquareMatrix inverse(size, 1);
  for (int row = 0; row < size; ++row) {
    for (int column = 0; column <= row; ++column) {
      double rest = matrix(row, column);
      for (int k = 0; k < column; ++k) rest -= factor(row, k) * factor(column, k);
      if (column == row && !(rest > 0 && std::isfinite(rest))) return std::nullopt;
      factor(row, column) = column == row ? std::sqrt(rest) : rest / factor(column, column);
    }
    for (int column = 0; column <= row; ++column) {
      for (int k = column; k < row; ++k) inverse(row, column) -= factor(row, k) * inverse(k, column);
      inverse(row, column) /= factor(row, row);
    }
  }
  return inverse;
}

// T M T' is positive definite only if M is, and Gershgorin's circles show that of a matrix near the identity.
bool is_positive_definite(const flowpipe::IntervalMatrix& matrix) {
  const std::optional<SquareMatrix> whitening = whitening_of(SquareMatrix::middle_of(matrix));
  if (!whitening) return false;
  const flowpipe::IntervalMatrix near_identity = whitening->exactly() * matrix * whitening->transposed().exactly();
  for (int row = 0; row < matrix.rows(); ++row) {
    Interval least = near_identity(row, row);
    for (int column = 0; column < matrix.rows(); ++column) {
      if (column != row) least -= abs(near_identity(row, column));
    }
    if (!(least.low() > 0)) return false;
  }
  return true;
}

}  // namespace settle::verifying
