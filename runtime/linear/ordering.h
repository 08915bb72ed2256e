#pragma once
// The pivots that an elimination starts out with.
#include <vector>

#include "runtime/linear/scaled_matrix.h"

namespace settle {

/// A row of its own for each column, so that the product of these entries is large (Duff and Koster). Where the
/// pattern is singular, some of them are not in it.
[[nodiscard]] std::vector<int> strong_diagonal(const ScaledMatrix& matrix);

/// The columns in an order that keeps the fill low, if each is pivoted on its `diagonal_rows`. It reads no values.
[[nodiscard]] std::vector<int> fill_reducing_order(const ScaledMatrix& matrix, std::span<const int> diagonal_rows);

}  // namespace settle
