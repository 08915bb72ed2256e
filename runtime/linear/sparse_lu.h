#pragma once
#include <optional>
#include <span>
#include <vector>

#include "runtime/linear/elimination.h"
#include "runtime/linear/supernodes.h"

namespace settle {

/// The sparse elimination behind both `Lu` and `FixedLu`: a matching for a strong diagonal, an order that reduces
/// fill, and threshold pivoting that prefers that diagonal. Later matrices keep the pivots while they are stable.
class SparseLu {
 public:
  /// `pattern` must outlive it. If it `accepts_singular` matrices, it finds pivots for any finite values.
  SparseLu(int size, std::span<const Pattern::Entry> pattern, bool accepts_singular = false);

  /// Factors the matrix with its rows scaled. False if a pivot is zero or overflows.
  [[nodiscard]] bool factor(std::span<const double> values, std::span<const double> row_scales);

  /// Replaces b by the x with A x = b. The scales are those that `factor` had.
  void solve(std::span<double> b, std::span<const double> row_scales);
  void solve(std::span<SideBySide> b, std::span<const double> row_scales);

  /// The next `factor` does just what a first one would.
  void forget_pivots();

  /// After `factor`, the elimination is described by one of these two: supernodes if it has much fill.
  [[nodiscard]] std::optional<Supernodes>& supernodes() { return supernodes_; }
  [[nodiscard]] LuStructure& structure() { return structure_; }

 private:
  bool refactor(const ScaledMatrix& matrix);
  bool factor_in_new_order(const ScaledMatrix& matrix);
  EliminationResult pivot(const ScaledMatrix& matrix, double threshold, std::size_t most_entries);
  void choose_form();
  bool are_blocks_stable(const ScaledMatrix& matrix);

  std::span<const Pattern::Entry> pattern_;
  IndexLists columns_;
  bool accepts_singular_;
  bool has_order_ = false;
  bool has_pivots_ = false;
  std::vector<int> diagonal_rows_;
  std::size_t first_entry_count_ = 0;  ///< of the first factors in this order
  LuStructure structure_;
  std::optional<Supernodes> supernodes_;
  ColumnFactors column_factors_;
  std::vector<double> blocks_;  ///< the numbers of `supernodes_`, if they hold the factors
  std::vector<double> work_;
  std::vector<SideBySide> wide_work_;
};

}  // namespace settle
