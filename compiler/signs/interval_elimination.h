#pragma once
// Sparse Gaussian elimination on intervals, without a preconditioner. It keeps a sign through products and through
// sums of like sign, however wide the entries are, so its pivots are chosen to use each wide entry as seldom as they
// can. Where no pivot is left that uses each once, Krawczyk's method solves the rest too: it sees cancellations, but
// gives a value plus or minus an error, which loses the sign once the entries vary by a half.
#include <optional>

#include "runtime/bounds/linearization.h"

namespace settle::signs {

class IntervalElimination {
 public:
  /// For rows that have the terms of `widest`, with coefficients within its own. `typical` is one such, with thin
  /// coefficients where they are known. There are as many rows as columns. Nothing if `typical` may be singular.
  ///
  /// `cost_of_fill` weighs a new entry against a further use of a wide one. No value is best for all networks.
  [[nodiscard]] static std::optional<IntervalElimination> plan(const LinearRows& widest, const LinearRows& typical,
                                                               double cost_of_fill);

  /// Narrows `box`, and loses no x that makes all the rows zero for some choice of their coefficients and offsets.
  /// True if it is proved that each choice has just one.
  bool narrow_solutions(const LinearRows& rows, Box& box) const;

 private:
  class Planner;

  /// A row or a column, and where the value of its entry is kept. The rows' own terms have the first slots.
  struct Place {
    int index;
    int slot;
  };

  struct Step {
    int row;
    Place pivot;
    std::vector<Place> columns = {};  ///< the rest of the pivot's row
    std::vector<Place> rows = {};     ///< the rest of its column
    std::vector<int> targets = {};    ///< the slot for each of those rows and each of those columns
  };

  /// What is left of a row after the steps that widen nothing.
  struct CoreRow {
    int row;
    std::vector<Place> columns;  ///< numbered as the steps that are left
  };

  bool narrow_by_core(std::span<const Interval> values, std::span<const Interval> offsets, Box& box) const;

  std::vector<Step> steps_;
  std::vector<CoreRow> core_;  ///< empty if there is none, or it is too large
  int slot_count_ = 0;
};

}  // namespace settle::signs
