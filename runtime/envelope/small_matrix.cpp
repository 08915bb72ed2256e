#include "runtime/envelope/small_matrix.h"

#include <algorithm>
#include <cmath>

#include "runtime/envelope/taylor_model.h"
#include "runtime/linear/lu.h"
#include "runtime/number/quad.h"

namespace settle::flowpipe {

namespace {

RealMatrix of_each_entry(const IntervalMatrix& matrix, double (*function)(Interval)) {
  RealMatrix result(matrix.rows(), matrix.columns());
  for (int row = 0; row < matrix.rows(); ++row) {
    for (int column = 0; column < matrix.columns(); ++column) result(row, column) = function(matrix(row, column));
  }
  return result;
}

}  // namespace

RealMatrix RealMatrix::identity(int size) {
  RealMatrix matrix(size, size);
  for (int k = 0; k < size; ++k) matrix(k, k) = 1;
  return matrix;
}

RealMatrix RealMatrix::column(std::vector<double> entries) {
  RealMatrix matrix;
  matrix.rows_ = static_cast<int>(entries.size());
  matrix.columns_ = 1;
  matrix.entries_ = std::move(entries);
  return matrix;
}

void RealMatrix::add_multiple_of_row(int row, double factor, const RealMatrix& other, int other_row) {
  constexpr int least_for_vectors = 8;
  const double* const from = other.entries_.data() + static_cast<std::ptrdiff_t>(other_row) * columns_;
  double* const to = entries_.data() + static_cast<std::ptrdiff_t>(row) * columns_;
  if (columns_ >= least_for_vectors) return run_in_quads<quads::add_multiples>(factor, from, 1.0, to, to, columns_);
  for (int k = 0; k < columns_; ++k) to[k] += factor * from[k];
}

RealMatrix RealMatrix::transposed() const {
  RealMatrix result(columns_, rows_);
  for (int k = 0; k < std::ssize(entries_); ++k) result(k % columns_, k / columns_) = entries_[k];
  return result;
}

RealMatrix RealMatrix::columns_at(std::span<const int> columns) const {
  RealMatrix part(rows_, static_cast<int>(columns.size()));
  for (int row = 0; row < rows_; ++row) {
    for (int k = 0; k < part.columns_; ++k) part(row, k) = (*this)(row, columns[k]);
  }
  return part;
}

RealMatrix beside(const RealMatrix& left, const RealMatrix& right) {
  RealMatrix both(left.rows(), left.columns() + right.columns());
  auto next = both.entries().begin();
  for (std::size_t row = 0; row < static_cast<std::size_t>(left.rows()); ++row) {
    for (const RealMatrix* part : {&left, &right})
      next = std::ranges::copy(part->entries().subspan(row * part->columns(), part->columns()), next).out;
  }
  return both;
}

RealMatrix factor_with_pivoting(RealMatrix& matrix) {
  const int size = matrix.rows();
  RealMatrix transposed = RealMatrix::identity(size);
  std::vector<double> lengths(matrix.columns());
  for (int first = 0; first + 1 < size && !lengths.empty(); ++first) {
    std::ranges::fill(lengths, 0.0);
    for (int row = first; row < size; ++row) {
      for (int column = 0; column < matrix.columns(); ++column) lengths[column] += square(matrix(row, column));
    }
    const int pivot = static_cast<int>(std::ranges::max_element(lengths) - lengths.begin());
    const double length = std::sqrt(lengths[pivot]);
    if (!(length > 1e-100)) break;
    RealMatrix normal(1, size);
    for (int row = first; row < size; ++row) normal(0, row) = matrix(row, pivot) / length;
    normal(0, first) += std::copysign(1.0, normal(0, first));
    for (RealMatrix* target : {&matrix, &transposed}) {
      const RealMatrix along = normal * *target;
      for (int row = first; row < size; ++row)
        target->add_multiple_of_row(row, -normal(0, row) / std::abs(normal(0, first)), along, 0);
    }
  }
  RealMatrix orthogonal(size, size);
  for (int row = 0; row < size; ++row) {
    for (int column = 0; column < size; ++column) orthogonal(row, column) = transposed(column, row);
  }
  return orthogonal;
}

RealMatrix RealMatrix::sizes() const {
  RealMatrix result = *this;
  for (double& entry : result.entries_) entry = std::abs(entry);
  return result;
}

Radii RealMatrix::reach(std::span<const double> radii) const {
  Radii result(rows_);
  for (int row = 0; row < rows_; ++row) {
    double sum = 0;
    for (int column = 0; column < columns_; ++column) sum += std::abs((*this)(row, column)) * radii[column];
    result[row] = safely_above(sum);
  }
  return result;
}

RealMatrix operator+(RealMatrix a, const RealMatrix& b) {
  for (std::size_t k = 0; k < a.entries_.size(); ++k) a.entries_[k] += b.entries_[k];
  return a;
}

RealMatrix operator*(double factor, RealMatrix a) {
  for (double& entry : a.entries_) entry *= factor;
  return a;
}

RealMatrix operator*(const RealMatrix& a, const RealMatrix& b) {
  RealMatrix product(a.rows_, b.columns_);
  for (int row = 0; row < a.rows_; ++row) {
    for (int k = 0; k < a.columns_; ++k) {
      if (a(row, k) != 0) product.add_multiple_of_row(row, a(row, k), b, k);
    }
  }
  return product;
}

RealMatrix IntervalMatrix::centre() const {
  return of_each_entry(*this, [](Interval x) { return x.middle(); });
}

RealMatrix IntervalMatrix::spread() const {
  return of_each_entry(*this, [](Interval x) { return (x - x.middle()).magnitude(); });
}

RealMatrix IntervalMatrix::sizes() const {
  return of_each_entry(*this, [](Interval x) { return x.magnitude(); });
}

IntervalMatrix::IntervalMatrix(const RealMatrix& points)
    : rows_(points.rows()), columns_(points.columns()), entries_(points.entries().begin(), points.entries().end()) {}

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

Radii operator*(double factor, Radii radii) {
  for (double& radius : radii) radius = safely_above(radius * factor);
  return radii;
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

std::optional<Radii> bound_with_feedback(const RealMatrix& feedback, const Radii& source) {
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

double growth_rate(const RealMatrix& matrix) {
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
