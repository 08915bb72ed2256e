#pragma once
// The ranges and verdicts of one mode, in the model's own terms.
#include "runtime/bounds/steady_bounds.h"

namespace settle {

/// Each column's value at a solution of the model. A band's position is that of its nominal function.
[[nodiscard]] std::vector<double> columns_at(const Formulation& formulation, const Point& solution);

[[nodiscard]] std::vector<SymbolRange> ranges_by_symbol(const FlatModel& model, const Formulation& formulation,
                                                        std::span<const Range> ranges, double gap);

/// These fill in all of `mode` but its discrete inputs, and return how many boxes they have examined.
long search_whole_mode(const FlatModel& model, const Formulation& formulation, const Point& guess,
                       const RangeOptions& options, Mode& mode);
/// `operating_point` is null if there is none.
long search_branch_of_mode(const FlatModel& model, const Formulation& formulation, const Point* operating_point,
                           const RangeOptions& options, Mode& mode);

}  // namespace settle
