#include "compiler/fit/regression.h"

namespace settle::fit {

Cholesky cholesky(Matrix matrix) {
  Cholesky factor(matrix);
  for (int exponent = -14; factor.info() != Eigen::Success && exponent <= 0; exponent += 2) {
    for (double& entry : matrix.diagonal()) entry += std::pow(10, exponent) * std::max(entry, 1e-16);
    factor.compute(matrix);
  }
  return factor;
}

Vector normalize_columns(Matrix& matrix) {
  Vector lengths(matrix.cols());
  for (Index k = 0; k < matrix.cols(); ++k) {
    lengths[k] = matrix.col(k).norm();
    if (lengths[k] > 0) matrix.col(k) /= lengths[k];
  }
  return lengths;
}

void set_curves(Band& band, const Vector& estimate, const Vector& reach) {
  for (Index k = 0; k < estimate.size(); ++k) {
    band.lower[k] = estimate[k] - reach[k];
    band.estimate[k] = estimate[k];
    band.upper[k] = estimate[k] + reach[k];
  }
}

}  // namespace settle::fit
