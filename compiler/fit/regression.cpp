#include "compiler/fit/regression.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace settle::fit {
namespace {

/// The regularized incomplete beta function, by its hypergeometric series, whose terms shrink on the side chosen.
double incomplete_beta(double x, double a, double b) {
  if (x <= 0 || x >= 1) return x <= 0 ? 0 : 1;
  const bool is_mirrored = x > (a + 1) / (a + b + 2);
  if (is_mirrored) {
    std::swap(a, b);
    x = 1 - x;
  }
  double sum = 1;
  double term = 1;
  for (int k = 0; term > 1e-16 * sum; ++k) {
    term *= x * (a + b + k) / (a + 1 + k);
    sum += term;
  }
  const double log_beta = std::lgamma(a) + std::lgamma(b) - std::lgamma(a + b);
  const double share = std::exp(a * std::log(x) + b * std::log1p(-x) - log_beta) * sum / a;
  return is_mirrored ? 1 - share : share;
}

}  // namespace

double dot(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

Numbers Triangle::whiten(Numbers vector) const {
  for (std::size_t i = 0; i < rows.size(); ++i)
    vector[i] = (vector[i] - dot(std::span(vector).first(i), rows[i])) / rows[i][i];
  return vector;
}

Numbers Triangle::solve(Numbers vector) const {
  vector = whiten(std::move(vector));
  for (std::size_t i = rows.size(); i-- > 0;) {
    vector[i] /= rows[i][i];
    for (std::size_t j = 0; j < i; ++j) vector[j] -= rows[i][j] * vector[i];
  }
  return vector;
}

double Triangle::log_determinant() const {
  double sum = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) sum += 2 * std::log(rows[i][i]);
  return sum;
}

Triangle cholesky(Rows matrix) {
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      const double rest = matrix[i][j] - dot(std::span(matrix[i]).first(j), matrix[j]);
      matrix[i][j] = j < i ? rest / matrix[j][j] : std::sqrt(std::max({rest, 1e-14 * matrix[i][i], 1e-30}));
    }
  }
  return {std::move(matrix)};
}

PivotedQr pivoted_qr(Rows columns) {
  constexpr double rank_tolerance = 1e-8;
  PivotedQr result;
  Rows projections(columns.size());
  Numbers norms(columns.size());
  double largest = 0;
  while (result.kept.size() < columns.size()) {
    std::ranges::transform(columns, norms.begin(),
                           [](const Numbers& column) { return std::sqrt(dot(column, column)); });
    const auto pivot = static_cast<std::size_t>(std::ranges::max_element(norms) - norms.begin());
    largest = std::max(largest, norms[pivot]);
    if (norms[pivot] <= rank_tolerance * largest) break;
    Numbers direction;
    direction.swap(columns[pivot]);
    for (double& entry : direction) entry /= norms[pivot];
    projections[pivot].push_back(norms[pivot]);
    result.kept.push_back(pivot);
    result.transposed_r.rows.push_back(projections[pivot]);
    for (std::size_t k = 0; k < columns.size(); ++k) {
      const double along = dot(columns[k], direction);
      projections[k].push_back(along);
      for (std::size_t row = 0; row < columns[k].size(); ++row) columns[k][row] -= along * direction[row];
    }
  }
  return result;
}

double f_tail(double value, double numerator, double denominator) {
  return incomplete_beta(denominator / (denominator + numerator * value), denominator / 2, numerator / 2);
}

double critical_value(const std::function<double(double)>& tail, double probability) {
  double low = 0;
  double high = 1;
  while (tail(high) > probability && high < 1e30) high *= 2;
  for (int halving = 0; halving < 40; ++halving) {
    const double middle = (low + high) / 2;
    (tail(middle) > probability ? low : high) = middle;
  }
  return high;
}

}  // namespace settle::fit
