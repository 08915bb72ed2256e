#pragma once
#include <optional>

#include "runtime/expression/point.h"
#include "runtime/model/equation_system.h"

namespace settle {

/// The ladder judges each block with the earlier ones taken as exact. This follows rounding errors through all of them,
/// and names the unknowns that are left with too few digits, if any. `point` is a solution of `system`.
[[nodiscard]] std::optional<Diagnostic> find_lost_digits(const FlatModel& model, const EquationSystem& system,
                                                         const Point& point);

}  // namespace settle
