#pragma once
// What the search works on: equations among numbers that each have a domain. Unknowns, uncertain parameters and the
// slacks of inequalities are all columns, and there may be any number of equations.
#include <vector>

#include "runtime/expression/expr.h"
#include "runtime/number/interval.h"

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

/// A range for each column.
using Box = std::vector<Interval>;

/// One end of a column's range. Seeking it means making `sign` times the column as small as it can be.
struct End {
  int column = 0;
  double sign = 1;  ///< 1 for the low end, -1 for the high one

  [[nodiscard]] double least_in(Interval range) const { return sign > 0 ? range.low() : -range.high(); }
  [[nodiscard]] double least_in(const Box& box) const { return least_in(box[column]); }
  /// The column's values for which the objective lies in `objective`.
  [[nodiscard]] Interval values_for(Interval objective) const { return sign > 0 ? objective : -objective; }
};

/// Keeps of `range` what is also in `limit`. False if nothing is left.
inline bool narrow(Interval& range, Interval limit) {
  range = intersection(range, limit);
  return !range.is_empty();
}

/// Has some range of `after` become bounded on one more side, or less than `ratio` times as wide as `before`?
inline bool has_shrunk(const Box& before, const Box& after, double ratio) {
  for (std::size_t k = 0; k < before.size(); ++k) {
    const Interval was = before[k];
    if (after[k].width() < ratio * was.width() && was.width() > 1e-13 * after[k].magnitude()) return true;
    if (was == Interval::whole() && after[k] != was) return true;
  }
  return false;
}

/// Unbounded, or so wide that a modeller means just that.
inline bool is_vast(Interval range) { return !(range.width() < 1e15); }

}  // namespace settle
