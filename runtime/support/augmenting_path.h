#pragma once
#include <functional>

#include "runtime/support/bipartite.h"

namespace settle {

/// Grows a matching by one row at a time. A row that has a column never loses it, so earlier rows take precedence.
class AugmentingPath {
 public:
  using ColumnsOf = std::function<const std::vector<int>&(int row)>;

  /// Finds `row` a column, moving other rows if need be. False if there is none.
  bool match(int row, const ColumnsOf& columns_of, Matching& matching);

  /// After a failure: rows that have one column too few among them, and those columns.
  [[nodiscard]] const std::vector<int>& rows() const { return rows_; }
  [[nodiscard]] const std::vector<int>& columns() const { return columns_; }

 private:
  std::vector<int> rows_;
  std::vector<int> columns_;
  std::vector<int> reached_from_;
};

}  // namespace settle
