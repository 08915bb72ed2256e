#pragma once
#include <span>
#include <vector>

namespace settle {

/// A dense matrix under Gauss-Jordan elimination, in plain doubles. What it suggests is always checked with intervals.
class Tableau {
 public:
  static constexpr int none = -1;

  /// Is a tableau of this size quick enough to be worth having?
  [[nodiscard]] static bool is_affordable(int rows, int columns) { return static_cast<double>(rows) * columns < 2e6; }

  /// All zero, with no pivots.
  void reset(int rows, int columns);

  [[nodiscard]] std::span<double> operator[](int row) {
    return {entries_.data() + static_cast<std::size_t>(row) * stride_, static_cast<std::size_t>(columns_)};
  }
  /// The column that `row` was solved for.
  [[nodiscard]] int pivot_of(int row) const { return pivots_[row]; }

  /// Makes `column` 1 in `row`, and 0 in the others.
  void pivot(int row, int column);

  /// Solves each of the first `rows` rows for the column that is largest when multiplied by its weight. Columns
  /// without a weight are not chosen. False if some row had none to choose.
  bool eliminate(int rows, std::span<const double> weights);

 private:
  int columns_ = 0;
  int stride_ = 0;  ///< a whole number of quads
  std::vector<double> entries_;
  std::vector<int> pivots_;
  std::vector<int> filled_;  ///< where the pivot row has a quad that is not all zero
};

}  // namespace settle
