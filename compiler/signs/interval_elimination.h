#pragma once
// Sparse Gaussian elimination on intervals, without a preconditioner. Krawczyk's test gives a value plus or minus an
// error, which loses the sign once the slopes vary by a half. Elimination keeps it through products and through sums
// of like sign, however wide the slopes are, so its pivots are chosen to use each wide entry as seldom as they can.
#include <optional>

#include "runtime/bounds/linearization.h"

namespace settle::signs {

class IntervalElimination {
 public:
  /// For rows that have the terms of `widest`, with coefficients within its own. `typical` is one such, with thin
  /// coefficients where they are known. There are as many rows as columns. Nothing if `typical` may be singular.
  [[nodiscard]] static std::optional<IntervalElimination> plan(const LinearRows& widest, const LinearRows& typical);

  struct Solutions {
    Box box;  ///< holds every x that makes all the rows zero for some choice of their coefficients and offsets
    bool is_regular = true;  ///< it is proved that each choice has just one
  };

  [[nodiscard]] Solutions solve(const LinearRows& rows) const;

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

  std::vector<Step> steps_;
  int slot_count_ = 0;
};

}  // namespace settle::signs
