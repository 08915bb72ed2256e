#pragma once
#include "runtime/envelope/small_matrix.h"

namespace settle::verifying {

using flowpipe::IntervalMatrix;
using flowpipe::RealMatrix;

/// With the lower triangle mirrored.
[[nodiscard]] RealMatrix symmetric(RealMatrix matrix);

/// About the inverse of `rate` I - A, unless that is singular.
[[nodiscard]] std::optional<RealMatrix> resolvent_of(const RealMatrix& a, double rate);

/// The symmetric Q with A Q + Q A' + W = 0, by Smith's method. `rate` is about the geometric mean of the sizes of the
/// eigenvalues. Nothing unless A is stable.
[[nodiscard]] std::optional<RealMatrix> solve_lyapunov(const RealMatrix& a, const RealMatrix& w, double rate);

/// The inverse of the Cholesky factor: T with T M T' = I. Nothing unless M seems positive definite.
[[nodiscard]] std::optional<RealMatrix> whitening_of(const RealMatrix& matrix);

/// True only if every symmetric matrix within it is positive definite.
[[nodiscard]] bool is_positive_definite(const IntervalMatrix& matrix);

}  // namespace settle::verifying
