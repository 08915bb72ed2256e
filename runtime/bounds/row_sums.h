#pragma once
#include "runtime/bounds/linearization.h"

namespace settle {

/// Weighted sums of linear rows, in midpoint-radius arithmetic: one bound on all rounding errors replaces the outward
/// rounding of each operation.
class RowSums {
 public:
  /// A number within `radius` of `middle`. Either may be infinite or NaN, and then nothing is known.
  struct Ball {
    double middle = 0;
    double radius = 0;
  };

  void load(const LinearRows& rows, int column_count);

  /// Adds up the rows, each times its weight. Weights that are not finite count as zero.
  void add_up(std::span<const double> weights);
  /// The last sum's coefficient of a column; that after the last column is its offset.
  [[nodiscard]] Interval coefficient(int column) const;
  /// At least its size, or NaN.
  [[nodiscard]] double magnitude(int column) const {
    return (abs(sum_[column].middle) + sum_[column].radius) * (1 + 0x1p-51);
  }

  /// Narrows each column by all the others, so that the last sum can be zero. False if it cannot.
  [[nodiscard]] bool narrow(Box& box);

 private:
  struct Entry {
    Ball coefficient;  ///< its radius takes in the rounding errors of any sum
    int column;
  };

  std::vector<Entry> entries_;
  std::vector<int> row_ends_;
  std::vector<Ball> sum_;
  std::vector<Ball> terms_;
};

}  // namespace settle
