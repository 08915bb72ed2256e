#pragma once
#include "runtime/bounds/box.h"
#include "runtime/envelope/small_matrix.h"

namespace settle {

/// Gaussian elimination on intervals, for sparse matrices with wide entries. Without a preconditioner it keeps zeros
/// and signs, which `enclose_linear_solutions` does not.
class IntervalLu {
 public:
  /// The row of the inverse for `last_column` then comes out with the least cancellation, so its signs are surest.
  explicit IntervalLu(int last_column = -1) : last_column_(last_column) {}

  /// True only if every matrix within it is regular. The pivots of the last call are tried first.
  [[nodiscard]] bool factor(const flowpipe::IntervalMatrix& matrix);

  /// These hold the solutions for all of the matrices and right sides.
  [[nodiscard]] Box solve(Box right_side) const;
  [[nodiscard]] Box solve_transposed(Box right_side) const;

 private:
  struct Pivot {
    int row;
    int column;
  };

  [[nodiscard]] bool choose_pivot(std::size_t step);
  [[nodiscard]] bool eliminate(bool chooses_pivots);

  int last_column_;
  flowpipe::IntervalMatrix factors_;
  std::vector<Pivot> pivots_;
};

}  // namespace settle
