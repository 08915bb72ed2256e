#pragma once
#include <optional>

#include "runtime/bounds/row_sums.h"
#include "runtime/bounds/tableau.h"

namespace settle {

/// Contracts a box with a linear relaxation of the equations.
///
/// Any weighted sum of the rows is zero at a solution, whatever the weights. Elimination and a linear program suggest
/// good ones in plain doubles, and only the sums are formed rigorously.
class LinearContractor {
 public:
  explicit LinearContractor(const BoundsProblem& problem) : problem_(problem) {}

  /// Loses no solution. False if the box has none. It works hardest on `end`.
  bool contract(const LinearRows& relaxation, Box& box, std::optional<End> end);

  /// After `contract` with an end: where the relaxation reaches it.
  [[nodiscard]] const std::vector<double>& best_point() const { return best_point_; }
  /// And how much each row matters to it, in the column's unit for each of the residual's.
  [[nodiscard]] const std::vector<double>& multipliers() const { return multipliers_; }

 private:
  void load(const LinearRows& relaxation, const Box& box);
  int approach(End end, const Box& box);
  bool apply_row(int row, Box& box);

  const BoundsProblem& problem_;
  /// Its variables are the columns, scaled to -1..1, and then each row's offset. Its last row holds costs.
  Tableau tableau_;
  std::vector<double> row_scales_;  ///< 0 for a row that is left out
  std::vector<double> low_;
  std::vector<double> high_;
  std::vector<double> weights_;
  std::vector<double> best_point_;
  std::vector<double> multipliers_;
  std::vector<double> row_weights_;
  RowSums sums_;
};

}  // namespace settle
