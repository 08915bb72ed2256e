#include "runtime/linear/eigenvalues.h"

#include <Eigen/Eigenvalues>

#include "runtime/support/bipartite.h"

namespace settle {
namespace {

/// The entries, and the QR iteration, are taken to be right to this share.
constexpr double relative_error = 1e-14;

/// A similarity by powers of two that evens out rows and columns, so that the units of the states cost no digits.
void balance(Eigen::MatrixXd& matrix) {
  constexpr int most_passes = 100;
  const Eigen::VectorXd diagonal = matrix.diagonal();
  matrix.diagonal().setZero();
  bool changed = matrix.rows() > 1;
  for (int pass = 0; changed && pass < most_passes; ++pass) {
    changed = false;
    for (Eigen::Index k = 0; k < matrix.rows(); ++k) {
      const double ratio = matrix.row(k).lpNorm<1>() / matrix.col(k).lpNorm<1>();
      const int exponent = std::isnormal(ratio) ? static_cast<int>(std::log2(ratio) / 2) : 0;
      matrix.col(k) *= std::ldexp(1.0, exponent);
      matrix.row(k) *= std::ldexp(1.0, -exponent);
      changed = changed || exponent != 0;
    }
  }
  matrix.diagonal() = diagonal;
}

/// The errors come from a second solve with disturbed entries, which shows the eigenvalues that are ill-conditioned.
bool add_eigenvalues(Eigen::MatrixXd matrix, std::vector<Eigenvalue>& eigenvalues) {
  balance(matrix);
  const double least_error = relative_error * matrix.cwiseAbs().colwise().sum().maxCoeff();
  const Eigen::EigenSolver<Eigen::MatrixXd> plain(matrix, false);
  for (Eigen::Index k = 0; k < matrix.size(); ++k) {
    matrix(k) *= 1 + relative_error * std::cos(static_cast<double>(k * k));
  }
  const Eigen::EigenSolver<Eigen::MatrixXd> disturbed(matrix, false);
  if (plain.info() != Eigen::Success || disturbed.info() != Eigen::Success) return false;
  for (Eigen::Index k = 0; k < matrix.rows(); ++k) {
    const std::complex<double> value = plain.eigenvalues()[k];
    const double shift = (disturbed.eigenvalues().array() - value).abs().minCoeff();
    eigenvalues.push_back({value, least_error + 10 * shift});
  }
  return true;
}

}  // namespace

std::optional<std::vector<Eigenvalue>> eigenvalues_of(std::span<const std::vector<double>> columns) {
  Incidence nonzeros(columns.size());
  for (int column = 0; column < std::ssize(columns); ++column) {
    for (int row = 0; row < std::ssize(columns); ++row) {
      if (columns[column][row] != 0) nonzeros[column].push_back(row);
    }
  }
  // Taken whole, a cascade of equal stages would scatter its one eigenvalue over a circle.
  std::vector<Eigenvalue> eigenvalues;
  for (const std::vector<int>& part : strong_components(nonzeros)) {
    Eigen::MatrixXd matrix(part.size(), part.size());
    for (int column = 0; column < std::ssize(part); ++column) {
      for (int row = 0; row < std::ssize(part); ++row) matrix(row, column) = columns[part[column]][part[row]];
    }
    if (!add_eigenvalues(std::move(matrix), eigenvalues)) return std::nullopt;
  }
  return eigenvalues;
}

}  // namespace settle
