#pragma once
// What the estimators share of linear algebra.
#include <Eigen/Cholesky>
#include <Eigen/Core>

#include "compiler/fit/band.h"

namespace settle::fit {

using Eigen::Index;
using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
using Cholesky = Eigen::LLT<Matrix>;

[[nodiscard]] inline Eigen::Map<const Vector> as_vector(const Numbers& numbers) {
  return {numbers.data(), std::ssize(numbers)};
}

/// Of a positive semidefinite matrix. If rounding wipes out a pivot, the diagonal is raised until none is lost.
[[nodiscard]] Cholesky cholesky(Matrix matrix);

/// Scales each column that is not zero to length 1, and gives the lengths that they had.
Vector normalize_columns(Matrix& matrix);

/// The band's edges lie `reach` below and above the estimate.
void set_curves(Band& band, const Vector& estimate, const Vector& reach);

}  // namespace settle::fit
