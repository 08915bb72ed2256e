#pragma once
// Gilbert and Peierls's left-looking elimination, with Eisenstat and Liu's symmetric pruning. It takes time in
// proportion to its arithmetic. Both functions keep the `column_of_step` of their structure, and fill in the rest.
#include <limits>

#include "runtime/linear/column_factors.h"

namespace settle {

struct PivotRule {
  /// The diagonal is taken if it is at least this share of the largest candidate, and else that largest.
  double threshold;
  /// Whether to go on past a zero pivot, for the sake of the structure.
  bool accepts_singular = false;
  std::size_t most_entries = std::numeric_limits<std::size_t>::max();
};

enum class EliminationResult {
  stable,
  grown,  ///< complete, but with more growth than `PivotLimits` allows
  singular,
  too_full,
};

[[nodiscard]] EliminationResult eliminate_with_pivoting(const ScaledMatrix& matrix, std::span<const int> diagonal_rows,
                                                        const PivotRule& rule, LuStructure& structure,
                                                        ColumnFactors& factors);

/// Only the structure, with all pivots on the diagonal. It reads no values, and takes time linear in the factors.
void eliminate_symbolically(const ScaledMatrix& matrix, std::span<const int> diagonal_rows, LuStructure& structure);

}  // namespace settle
