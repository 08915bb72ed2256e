#pragma once
#include "runtime/dynamics/steady_system.h"

namespace settle {

/// `at_rest` with free derivatives, and with the differentiated equations that Pantelides' method asks for: those that
/// tie states to each other, and those that give the `rates` of variables that are no states. Its `states` are then
/// only those that can have values of their own.
///
/// Throws InputError if such an equation may have no derivative, or holds the time or a Real input.
[[nodiscard]] SteadySystem in_motion(const FlatModel& model, std::span<const Expr> rates);

/// Its equations, without its states among the unknowns.
[[nodiscard]] EquationSystem with_states_known(const SteadySystem& moving);

/// Can each equation have an unknown of its own?
[[nodiscard]] bool has_room_for_equations(const EquationSystem& system);

}  // namespace settle
