#pragma once
#include <optional>

#include "runtime/bounds/linearization.h"

namespace settle {

/// Encloses every x that makes all the rows zero for some choice of their coefficients and offsets. There must be as
/// many rows as columns. A result also proves that every choice of coefficients is a regular matrix.
[[nodiscard]] std::optional<Box> enclose_linear_solutions(const LinearRows& rows);

/// The rows with only the `columns` listed, which are numbered anew, as a matrix that has been transposed.
/// The offsets are zero.
[[nodiscard]] LinearRows transposed(const LinearRows& rows, std::span<const int> columns, int column_count);

/// For each row the column that elimination solves it for, or `Tableau::none`: see `Tableau::eliminate`.
/// The coefficients must be bounded.
[[nodiscard]] std::vector<int> choose_pivots(const LinearRows& rows, std::span<const double> weights);

[[nodiscard]] bool has_bounded_terms(const LinearRow& row);

}  // namespace settle
