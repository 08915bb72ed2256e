#pragma once
#include <span>

#include "runtime/linear/index_lists.h"
#include "runtime/linear/pattern.h"

namespace settle {

/// A view of a matrix by columns, with its rows scaled so that their entries can compete for pivots.
struct ScaledMatrix {
  std::span<const Pattern::Entry> pattern;
  const IndexLists& columns;  ///< the numbers of each column's entries
  std::span<const double> values;
  std::span<const double> row_scales;

  [[nodiscard]] int size() const { return columns.count(); }
  [[nodiscard]] int row(int entry) const { return pattern[entry].row; }
  [[nodiscard]] double value(int entry) const { return values[entry] * row_scales[row(entry)]; }
};

[[nodiscard]] IndexLists entries_by_column(int size, std::span<const Pattern::Entry> pattern);

/// Finds for each row the power of two that brings it to about 1, with its columns weighed by `column_scales` if there
/// are any. False if a value is not finite or a row is all but zero.
[[nodiscard]] bool equilibrate_rows(std::span<const Pattern::Entry> pattern, std::span<const double> values,
                                    std::span<const double> column_scales, std::span<double> row_scales);

}  // namespace settle
