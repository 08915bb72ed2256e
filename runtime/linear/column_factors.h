#pragma once
#include <algorithm>
#include <array>
#include <cmath>

#include "runtime/linear/lu_structure.h"
#include "runtime/linear/scaled_matrix.h"

namespace settle {

/// When pivots that were not chosen for the present values are still good enough. Sizes in a column of U are measured
/// against the largest entry in that column of the matrix.
struct PivotLimits {
  /// Ten times what a new choice allows, so that a matrix which drifts does not need one each time.
  static constexpr double largest_multiplier = 100;
  /// A smaller pivot may be a zero that rounding hides, and only a new choice can tell.
  static constexpr double least_pivot = 1e-13;

  /// Sums along a chain grow with its length and do no harm. Instability grows geometrically.
  [[nodiscard]] static double largest_growth(int size) { return 1000.0 + size; }

  [[nodiscard]] static bool allows(double inverse_pivot, double largest_in_column) {
    return std::abs(inverse_pivot) * largest_in_column * least_pivot < 1 && inverse_pivot != 0;
  }
};

/// One entry of each of several right sides. They are solved together at little more than the cost of one.
using SideBySide = std::array<double, 8>;

/// The values of LU factors in compressed columns, in the order of their `LuStructure`. L has a unit diagonal.
struct ColumnFactors {
  std::vector<double> lower;
  std::vector<double> upper;  ///< divided by their column's pivot, which shortens the chain of a back substitution
  std::vector<double> inverse_pivots;

  /// Factors with the given pivots. False if they are not stable. `work` has a number for each row.
  [[nodiscard]] bool refactor(const LuStructure& structure, const ScaledMatrix& matrix, std::span<double> work);

  /// The right side comes in the order of the steps, and is used up.
  void solve(const LuStructure& structure, std::span<double> right_side, std::span<double> solution) const;
  void solve(const LuStructure& structure, std::span<SideBySide> right_sides, std::span<SideBySide> solutions) const;
};

}  // namespace settle
