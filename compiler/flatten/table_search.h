#pragma once
// A formula calculates all its branches, which is too slow for a large table. There a binary search in C finds the
// cell, and only the interpolation within it is a formula.
#include "compiler/flatten/evaluate.h"
#include "compiler/flatten/spline_slopes.h"

namespace settle::flattening {

/// A number that rises steadily with `u`, and whose whole part is the number of the segment that `u` is in or nearest
/// to, from 0.
[[nodiscard]] Expr position_among(const std::vector<double>& knots, Expr u, World& world);

/// The part of the grid around the segments `row` and `column`: two knots on each axis that has as many.
[[nodiscard]] Grid<Expr> cell_of(const Grid<double>& grid, Expr row, Expr column, World& world);

}  // namespace settle::flattening
