#pragma once
#include <functional>
#include <vector>

#include "runtime/expression/walk.h"
#include "runtime/model/flat_model.h"

namespace settle::units {

/// Finds dimensions that surely disagree in the equations, parameter values, assertions and reinits of a model.
/// A literal, a variable without a known unit, a fractional power and whatever is in `exempt` fit any dimension.
/// `place_of_value` says where the parameter of that number gets its value.
///
/// Gives at most one diagnostic for each source line, and only the first dozen. Takes linear time.
[[nodiscard]] std::vector<Diagnostic> find_conflicts(const FlatModel& model, const ExprSet& exempt,
                                                     const std::function<Place(int)>& place_of_value);

}  // namespace settle::units
