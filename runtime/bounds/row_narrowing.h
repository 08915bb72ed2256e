#pragma once
#include "runtime/bounds/circuit.h"

namespace settle {

/// Contracts a box one equation at a time, from the residual's values at corners. Where the residual is monotone this
/// loses nothing to a column that appears twice, so bounds can pass along a chain without growing.
class RowNarrower {
 public:
  explicit RowNarrower(const Circuit& circuit);

  /// Starts with the rows that hold `changed`, and follows what they narrow. Loses no solution. False if there is none.
  bool contract(Box& box, int changed);

  [[nodiscard]] const std::vector<int>& rows_holding(int column) const { return rows_holding_[column]; }

 private:
  bool evaluate(const Circuit::Row& row);
  void differentiate(const Circuit::Row& row, double sign);
  bool move_to_highest_corner(const Circuit::Row& row);
  double highest_value(const Circuit::Row& row, double sign);
  bool narrow_side(const Circuit::Row& row, double sign, Box& box);

  const Circuit& circuit_;
  std::vector<std::vector<int>> rows_holding_;
  std::vector<Interval> slots_;
  std::vector<Interval> slopes_;  ///< of the signed residual, by each slot
  // For each column of the row at hand.
  Box box_slopes_;
  Box corner_;
  bool are_slopes_current_ = false;  ///< the upper side has left the box as it was, so they serve the lower side too
};

}  // namespace settle
