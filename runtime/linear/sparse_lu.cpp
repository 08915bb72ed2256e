#include "runtime/linear/sparse_lu.h"

#include <Eigen/SparseCore>
#include <Eigen/SparseLU>

namespace settle {

struct SparseLu::Factors {
  Eigen::SparseMatrix<double> matrix;
  std::vector<Eigen::Index> places;  ///< of the pattern's entries among the matrix's values
  Eigen::SparseLU<Eigen::SparseMatrix<double>> lu;
  Eigen::VectorXd right_side;
};

SparseLu::SparseLu(const Pattern& pattern) : factors_(std::make_unique<Factors>()) {
  std::vector<Eigen::Triplet<double>> triplets;
  triplets.reserve(pattern.entries.size());
  for (const auto [row, column] : pattern.entries) triplets.emplace_back(row, column, 1.0);
  Eigen::SparseMatrix<double>& matrix = factors_->matrix;
  matrix.resize(pattern.size, pattern.size);
  matrix.setFromTriplets(triplets.begin(), triplets.end());
  factors_->places.reserve(pattern.entries.size());
  for (const auto [row, column] : pattern.entries) {
    factors_->places.push_back(&matrix.coeffRef(row, column) - matrix.valuePtr());
  }
  factors_->lu.analyzePattern(matrix);
}

SparseLu::~SparseLu() = default;

bool SparseLu::factor(std::span<const double> values) {
  for (std::size_t k = 0; k < values.size(); ++k) factors_->matrix.valuePtr()[factors_->places[k]] = values[k];
  factors_->lu.factorize(factors_->matrix);
  return factors_->lu.info() == Eigen::Success;
}

void SparseLu::solve(std::span<double> b) const {
  Eigen::Map<Eigen::VectorXd> x(b.data(), static_cast<Eigen::Index>(b.size()));
  factors_->right_side = x;
  x = factors_->lu.solve(factors_->right_side);
}

}  // namespace settle
