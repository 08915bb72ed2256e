#include "runtime/linear/column_factors.h"

#include <utility>

namespace settle {

bool ColumnFactors::refactor(const LuStructure& structure, const ScaledMatrix& matrix, std::span<double> work) {
  const int size = structure.size();
  lower.resize(structure.lower.items.size());
  upper.resize(structure.upper.items.size());
  inverse_pivots.resize(size);
  std::ranges::fill(work, 0.0);
  const int* const lower_starts = structure.lower.starts.data();
  const int* const lower_rows = structure.lower.items.data();
  const int* const upper_starts = structure.upper.starts.data();
  const int* const upper_rows = structure.upper.items.data();
  const double largest_growth = PivotLimits::largest_growth(size);
  for (int step = 0; step < size; ++step) {
    double largest_given = 0;
    for (const int entry : matrix.columns[structure.column_of_step[step]]) {
      const double value = matrix.value(entry);
      work[structure.step_of_row[matrix.row(entry)]] = value;
      largest_given = std::max(largest_given, std::abs(value));
    }
    double largest_above = 0;
    for (int k = upper_starts[step]; k < upper_starts[step + 1]; ++k) {
      const int earlier = upper_rows[k];
      const double value = upper[k] = std::exchange(work[earlier], 0);
      largest_above = std::max(largest_above, std::abs(value));
      for (int i = lower_starts[earlier]; i < lower_starts[earlier + 1]; ++i) work[lower_rows[i]] -= lower[i] * value;
    }
    const double pivot = std::exchange(work[step], 0);
    const double inverse = inverse_pivots[step] = 1 / pivot;
    for (int k = upper_starts[step]; k < upper_starts[step + 1]; ++k) upper[k] *= inverse;
    double largest_multiplier = 0;
    for (int i = lower_starts[step]; i < lower_starts[step + 1]; ++i) {
      lower[i] = std::exchange(work[lower_rows[i]], 0) / pivot;
      largest_multiplier = std::max(largest_multiplier, std::abs(lower[i]));
    }
    if (!PivotLimits::allows(inverse, largest_given) || largest_multiplier > PivotLimits::largest_multiplier ||
        std::max(largest_above, std::abs(pivot)) > largest_growth * largest_given) {
      return false;
    }
  }
  return true;
}

void ColumnFactors::solve(const LuStructure& structure, std::span<double> right_side,
                          std::span<double> solution) const {
  const int size = structure.size();
  const int* const lower_starts = structure.lower.starts.data();
  const int* const lower_rows = structure.lower.items.data();
  for (int step = 0, k = 0; step < size; ++step) {
    const double value = right_side[step];
    for (const int end = lower_starts[step + 1]; k < end; ++k) right_side[lower_rows[k]] -= lower[k] * value;
  }
  const int* const upper_starts = structure.upper.starts.data();
  const int* const upper_rows = structure.upper.items.data();
  for (int step = size - 1, k = upper_starts[size] - 1; step >= 0; --step) {
    const double value = right_side[step];
    for (const int first = upper_starts[step]; k >= first; --k) right_side[upper_rows[k]] -= upper[k] * value;
    solution[structure.column_of_step[step]] = value * inverse_pivots[step];
  }
}

void ColumnFactors::solve(const LuStructure& structure, std::span<SideBySide> right_sides,
                          std::span<SideBySide> solutions) const {
  const auto eliminate = [&](const IndexLists& columns, const std::vector<double>& values, int step) {
    const SideBySide known = right_sides[step];
    // The columns of an inverse begin as zeros.
    if (known == SideBySide()) return;
    for (int k = columns.starts[step]; k < columns.starts[step + 1]; ++k) {
      const double factor = values[k];
      SideBySide& target = right_sides[columns.items[k]];
#pragma GCC unroll 8
      for (std::size_t side = 0; side < known.size(); ++side) target[side] -= factor * known[side];
    }
  };
  for (int step = 0; step < structure.size(); ++step) eliminate(structure.lower, lower, step);
  for (int step = structure.size() - 1; step >= 0; --step) {
    eliminate(structure.upper, upper, step);
    SideBySide solution = right_sides[step];
    for (double& value : solution) value *= inverse_pivots[step];
    solutions[structure.column_of_step[step]] = solution;
  }
}

}  // namespace settle
