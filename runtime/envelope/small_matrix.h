#pragma once
#include <optional>
#include <span>
#include <vector>

#include "runtime/number/interval.h"

namespace settle::flowpipe {

using Radii = std::vector<double>;

/// A dense matrix of doubles, by rows. Its arithmetic rounds to nearest.
class RealMatrix {
 public:
  RealMatrix() = default;
  RealMatrix(int rows, int columns)
      : rows_(rows), columns_(columns), entries_(static_cast<std::size_t>(rows) * columns) {}
  static RealMatrix identity(int size);
  static RealMatrix column(std::vector<double> entries);

  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] int columns() const { return columns_; }
  double& operator()(int row, int column) { return entries_[row * columns_ + column]; }
  double operator()(int row, int column) const { return entries_[row * columns_ + column]; }
  [[nodiscard]] std::span<double> entries() { return entries_; }
  [[nodiscard]] std::span<const double> entries() const { return entries_; }

  void add_multiple_of_row(int row, double factor, const RealMatrix& other, int other_row);
  [[nodiscard]] RealMatrix transposed() const;
  [[nodiscard]] RealMatrix columns_at(std::span<const int> columns) const;
  [[nodiscard]] RealMatrix sizes() const;
  /// At least the size of its product with any vector within `radii`.
  [[nodiscard]] Radii reach(std::span<const double> radii) const;

  friend RealMatrix operator+(RealMatrix a, const RealMatrix& b);
  friend RealMatrix operator*(double factor, RealMatrix a);
  /// Zeros on the left cost nothing.
  friend RealMatrix operator*(const RealMatrix& a, const RealMatrix& b);

 private:
  int rows_ = 0;
  int columns_ = 0;
  std::vector<double> entries_;
};

[[nodiscard]] RealMatrix beside(const RealMatrix& left, const RealMatrix& right);

/// Householder's QR, with the longest column first. It gives Q, and leaves Q' times the matrix, in the columns' order.
[[nodiscard]] RealMatrix factor_with_pivoting(RealMatrix& matrix);

/// A dense matrix of intervals.
class IntervalMatrix {
 public:
  IntervalMatrix() = default;
  IntervalMatrix(int rows, int columns) : rows_(rows), columns_(columns), entries_(rows * columns, 0.0) {}
  explicit IntervalMatrix(const RealMatrix& points);
  static IntervalMatrix identity(int size);

  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] int columns() const { return columns_; }
  Interval& operator()(int row, int column) { return entries_[row * columns_ + column]; }
  Interval operator()(int row, int column) const { return entries_[row * columns_ + column]; }

  [[nodiscard]] IntervalMatrix columns_from(int first, int count) const;
  [[nodiscard]] IntervalMatrix middle() const;
  [[nodiscard]] RealMatrix centre() const;
  /// At least the distance of each entry's members from `centre()`.
  [[nodiscard]] RealMatrix spread() const;
  [[nodiscard]] RealMatrix sizes() const;
  /// At least the size of its product with any vector within `radii`.
  [[nodiscard]] Radii reach(std::span<const double> radii) const;

  friend IntervalMatrix operator+(IntervalMatrix a, const IntervalMatrix& b);
  friend IntervalMatrix operator*(Interval factor, IntervalMatrix a);
  friend IntervalMatrix operator-(const IntervalMatrix& a, const IntervalMatrix& b) { return a + -1.0 * b; }
  friend IntervalMatrix operator*(const IntervalMatrix& a, const IntervalMatrix& b);

 private:
  int rows_ = 0;
  int columns_ = 0;
  std::vector<Interval> entries_;
};

/// Rounded up.
[[nodiscard]] Radii operator+(Radii a, const Radii& b);

[[nodiscard]] Radii operator*(double factor, Radii radii);

/// Near the inverse of its middle; nothing if that is singular.
[[nodiscard]] std::optional<IntervalMatrix> approximate_inverse(const IntervalMatrix& matrix);

/// Radii r above `source` + |feedback| r, if there are any. They bound every x with |x| <= source + |feedback| |x|.
[[nodiscard]] std::optional<Radii> bound_with_feedback(const RealMatrix& feedback, const Radii& source);
[[nodiscard]] inline std::optional<Radii> bound_with_feedback(const IntervalMatrix& feedback, const Radii& source) {
  return bound_with_feedback(feedback.sizes(), source);
}

/// About the spectral radius of the entries' sizes, which no scaling of the variables changes.
[[nodiscard]] double growth_rate(const RealMatrix& matrix);

}  // namespace settle::flowpipe
