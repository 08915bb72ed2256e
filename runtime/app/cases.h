#pragma once
#include <cstdint>
#include <vector>

#include "runtime/app/case_table.h"
#include "runtime/app/grid_axis.h"

namespace settle {

/// The cases of a sweep, numbered from 0: each row of the table at every point of the grid, the last axis fastest.
class Cases {
 public:
  /// Throws UsageError if a symbol is varied twice, or if the cases are too many to count.
  Cases(const FlatModel& model, CaseTable table, std::vector<GridAxis> axes);

  /// The table's columns, then the axes.
  [[nodiscard]] const std::vector<Expr>& symbols() const { return symbols_; }
  [[nodiscard]] std::int64_t size() const { return table_.size() * grid_size_; }
  /// The size of the table, and then of each axis.
  [[nodiscard]] std::vector<std::int64_t> shape() const;
  [[nodiscard]] std::size_t table_checksum() const { return table_.checksum(); }

  /// Gives `rows` a row of `symbols()` for each of `count` cases from `first` on. Threads may share it.
  void fill(std::int64_t first, std::int64_t count, std::vector<double>& rows) const;

 private:
  CaseTable table_;
  std::vector<GridAxis> axes_;
  std::vector<Expr> symbols_;
  std::int64_t grid_size_ = 1;
};

}  // namespace settle
