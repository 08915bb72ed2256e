#pragma once
#include <optional>

#include "compiler/analysis/solve_plan.h"

namespace settle {

/// A very large model gets none.
[[nodiscard]] bool gets_plans(const FlatModel& model);

/// The plan that a simulator carries for the model at rest. A very large model gets none, since the engines' sparse
/// solvers serve it better. Nor does one whose steady state is structurally singular: it may still have bounds or a
/// trajectory, and the verb that needs a steady state says what is wrong.
/// Throws InputError if the modeller's tearing cannot be followed.
[[nodiscard]] std::optional<SolvePlan> plan_steady_state(const FlatModel& model);

/// The plan from the states to their rates. A model that is very large, is at rest anyway, or needs index reduction and
/// so may change its states on the way gets none.
[[nodiscard]] std::optional<SolvePlan> plan_dynamics(const FlatModel& model);

}  // namespace settle
