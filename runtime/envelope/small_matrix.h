#pragma once
#include <optional>
#include <span>
#include <vector>

#include "runtime/number/interval.h"

namespace settle::flowpipe {

using Radii = std::vector<double>;

/// A dense matrix of intervals.
class IntervalMatrix {
 public:
  IntervalMatrix() = default;
  IntervalMatrix(int rows, int columns) : rows_(rows), columns_(columns), entries_(rows * columns, 0.0) {}
  static IntervalMatrix identity(int size);

  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] int columns() const { return columns_; }
  Interval& operator()(int row, int column) { return entries_[row * columns_ + column]; }
  Interval operator()(int row, int column) const { return entries_[row * columns_ + column]; }

  [[nodiscard]] IntervalMatrix columns_from(int first, int count) const;
  [[nodiscard]] IntervalMatrix middle() const;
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

/// Near the inverse of its middle; nothing if that is singular.
[[nodiscard]] std::optional<IntervalMatrix> approximate_inverse(const IntervalMatrix& matrix);

/// Radii r above `source` + |feedback| r, if there are any. They bound every x with |x| <= source + |feedback| |x|.
[[nodiscard]] std::optional<Radii> bound_with_feedback(const IntervalMatrix& feedback, const Radii& source);

/// About the spectral radius of the entries' sizes, which no scaling of the variables changes.
[[nodiscard]] double growth_rate(const IntervalMatrix& matrix);

}  // namespace settle::flowpipe
