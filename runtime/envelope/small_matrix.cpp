#include "runtime/envelope/small_matrix.h"

#include <algorithm>
#include <cmath>

#include "runtime/envelope/taylor_model.h"
#include "runtime/linear/lu.h"

namespace settle::flowpipe {

IntervalMatrix IntervalMatrix::identity(int size) {
  IntervalMatrix matrix(size, size);
  for (int k = 0; k < size; ++k) matrix(k, k) = 1.0;
  return matrix;
}

IntervalMatrix IntervalMatrix::columns_from(int first, int count) const {
  IntervalMatrix part(rows_, count);
  for (int row = 0; row < rows_; ++row) {
    for (int column = 0; column < count; ++column) part(row, column) = (*this)(row, first + column);
  }
  return part;
}

IntervalMatrix IntervalMatrix::middle() const {
  IntervalMatrix result = *this;
  for (Interval& entry : result.entries_) entry = entry.middle();
  return result;
}

Radii IntervalMatrix::reach(std::span<const double> radii) const {
  Radii result(rows_);
  for (int row = 0; row < rows_; ++row) {
    for (int column = 0; column < columns_; ++column) result[row] += (*this)(row, column).magnitude() * radii[column];
    result[row] = safely_above(result[row]);
  }
  return result;
}

IntervalMatrix operator+(IntervalMatrix a, const IntervalMatrix& b) {
  for (std::size_t k = 0; k < a.entries_.size(); ++k) a.entries_[k] += b.entries_[k];
  return a;
}

IntervalMatrix operator*(Interval factor, IntervalMatrix a) {
  for (Interval& entry : a.entries_) {
    if (!entry.is(0)) entry = factor.is(-1) ? -entry : factor * entry;
  }
  return a;
}

IntervalMatrix operator*(const IntervalMatrix& a, const IntervalMatrix& b) {
  IntervalMatrix product(a.rows(), b.columns());
  for (int row = 0; row < a.rows(); ++row) {
    for (int k = 0; k < a.columns(); ++k) {
      if (a(row, k).is(0)) continue;
      for (int column = 0; column < b.columns(); ++column) {
        if (!b(k, column).is(0)) product(row, column) += a(row, k) * b(k, column);
      }
    }
  }
  return product;
}

Radii operator+(Radii a, const Radii& b) {
  for (std::size_t k = 0; k < a.size(); ++k) a[k] = safely_above(a[k] + b[k]);
  return a;
}

std::optional<IntervalMatrix> approximate_inverse(const IntervalMatrix& matrix) {
  const int size = matrix.rows();
  Pattern pattern{.size = size};
  std::vector<double> values;
  for (int row = 0; row < size; ++row) {
    for (int column = 0; column < size; ++column) {
      pattern.entries.push_back({row, column});
      values.push_back(matrix(row, column).middle());
    }
  }
  Lu lu(pattern);
  if (!lu.factor(values)) return std::nullopt;
  IntervalMatrix inverse(size, size);
  for (int column = 0; column < size; ++column) {
    std::vector<double> unit(size);
    unit[column] = 1;
    lu.solve(unit);
    for (int row = 0; row < size; ++row) inverse(row, column) = unit[row];
  }
  return inverse;
}

std::optional<Radii> bound_with_feedback(const IntervalMatrix& feedback, const Radii& source) {
  constexpr int most_passes = 80;
  constexpr double head_start = 1.002;
  Radii radii(source.size());
  for (int pass = 0; pass < most_passes; ++pass) {
    const Radii needed = source + feedback.reach(radii);
    if (!std::ranges::all_of(needed, [](double radius) { return radius < Interval::infinity; })) break;
    if (std::ranges::equal(needed, radii, std::less())) return radii;
    std::ranges::transform(needed, radii.begin(), [](double radius) { return head_start * radius + 1e-150; });
  }
  return std::nullopt;
}

double growth_rate(const IntervalMatrix& matrix) {
  // The first passes find the variables' scales. Two go together, since an oscillator's sizes swap places.
  Radii vector(matrix.rows(), 1.0);
  double growth = 0;
  for (int pass = 0; pass < 4 && !vector.empty(); ++pass) {
    vector = matrix.reach(matrix.reach(vector));
    growth = std::ranges::max(vector);
    if (!(growth > 0)) return 0;
    for (double& entry : vector) entry /= growth;
  }
  return std::sqrt(growth);
}

}  // namespace settle::flowpipe
