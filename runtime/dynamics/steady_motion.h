#pragma once
// A drive is at rest when its speeds are constant, though its angles grow.
#include "runtime/expression/walk.h"
#include "runtime/model/equation_system.h"

namespace settle {

struct SteadyMotion {
  /// One position of each group that moves together. It keeps its start value, and stands for the group's phase.
  std::vector<Expr> references;
  /// der of each position that moves, in the references' speeds.
  ExprMap<Expr> rates;
};

/// Finds the groups of angles or positions that can all be shifted, each by its own gear ratio, without changing any
/// of `equations`. In place of a reference's der(x) = v it puts x = start, so that v is free to be other than zero.
///
/// Only a variable with an equation der(x) = v can be a reference. It must have the unit of an angle, or else be a
/// length or have no unit while v is a state. So a tank that fills for ever gets no steady state.
[[nodiscard]] SteadyMotion allow_steady_motion(const FlatModel& model, std::vector<Equation>& equations);

/// For the references that are not plainly angles.
[[nodiscard]] std::optional<Diagnostic> warning_about_motion(const FlatModel& model, const SteadyMotion& motion);

}  // namespace settle
