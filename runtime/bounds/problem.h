#pragma once
// What the search works on: equations among numbers that each have a domain. Unknowns, uncertain parameters and the
// slacks of inequalities are all columns, and there may be any number of equations.
#include <vector>

#include "runtime/bounds/box.h"
#include "runtime/expression/expr.h"

namespace settle {

struct Column {
  Interval domain = Interval::whole();    ///< as declared, rounded outward
  Interval declared = Interval::whole();  ///< the same, rounded to nearest: where witnesses are sought
  /// Chosen freely, like an uncertain parameter, and not given by the equations. Only heuristics look at this.
  bool is_free = false;
};

struct BoundsProblem {
  std::vector<Column> columns;  ///< `symbol(k)` stands for `columns[k]`
  std::vector<Expr> residuals;  ///< zero at a solution. They hold no other atom, and no loop
  /// If not, a point where the equations are redundant witnesses nothing: something else decides among such points.
  bool redundancy_is_harmless = true;

  [[nodiscard]] int column_count() const { return static_cast<int>(columns.size()); }
  [[nodiscard]] int row_count() const { return static_cast<int>(residuals.size()); }
  [[nodiscard]] std::vector<Expr> symbols() const {
    std::vector<Expr> result;
    result.reserve(columns.size());
    for (int column = 0; column < column_count(); ++column) result.push_back(symbol(column));
    return result;
  }
};

/// One end of a column's range. Seeking it means making `sign` times the column as small as it can be.
struct End {
  int column = 0;
  double sign = 1;  ///< 1 for the low end, -1 for the high one

  [[nodiscard]] double least_in(Interval range) const { return sign > 0 ? range.low() : -range.high(); }
  [[nodiscard]] double least_in(const Box& box) const { return least_in(box[column]); }
  /// The column's values for which the objective lies in `objective`.
  [[nodiscard]] Interval values_for(Interval objective) const { return sign > 0 ? objective : -objective; }
};

}  // namespace settle
