#include "runtime/verify/lyapunov.h"

#include <cmath>

namespace settle::verifying {

RealMatrix symmetric(RealMatrix matrix) {
  for (int row = 0; row < matrix.rows(); ++row) {
    for (int other = 0; other < row; ++other) matrix(other, row) = matrix(row, other);
  }
  return matrix;
}

std::optional<RealMatrix> resolvent_of(const RealMatrix& a, double rate) {
  const std::optional<IntervalMatrix> inverse =
      flowpipe::approximate_inverse(IntervalMatrix(rate * RealMatrix::identity(a.rows()) + -1.0 * a));
  return inverse ? std::optional(inverse->centre()) : std::nullopt;
}

// Cayley's transform gives Q = F Q F' + G, and each squaring of F doubles the terms of its series.
std::optional<RealMatrix> solve_lyapunov(const RealMatrix& a, const RealMatrix& w, double rate) {
  constexpr int most_squarings = 40;
  constexpr double negligible_share = 1e-12;
  const int size = a.rows();
  const std::optional<RealMatrix> resolvent = resolvent_of(a, rate);
  if (!resolvent) return std::nullopt;
  RealMatrix power = *resolvent * (rate * RealMatrix::identity(size) + a);
  RealMatrix sum = 2 * rate * (*resolvent * w * resolvent->transposed());
  for (int squaring = 0; squaring < most_squarings; ++squaring) {
    const RealMatrix terms = power * sum * power.transposed();
    sum = sum + terms;
    bool has_converged = true;
    for (int k = 0; k < size; ++k) {
      if (!std::isfinite(sum(k, k))) return std::nullopt;
      has_converged = has_converged && terms(k, k) <= negligible_share * sum(k, k);
    }
    if (has_converged) return symmetric(sum);
    power = power * power;
  }
  return std::nullopt;
}

std::optional<RealMatrix> whitening_of(const RealMatrix& matrix) {
  const int size = matrix.rows();
  RealMatrix factor(size, size);
  RealMatrix inverse = RealMatrix::identity(size);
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
bool is_positive_definite(const IntervalMatrix& matrix) {
  const std::optional<RealMatrix> whitening = whitening_of(matrix.centre());
  if (!whitening) return false;
  const IntervalMatrix near_identity = IntervalMatrix(*whitening) * matrix * IntervalMatrix(whitening->transposed());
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
