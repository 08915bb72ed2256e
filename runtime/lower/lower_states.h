#pragma once
// The parts of a model in time that rest on its states: which they are, and where they begin.
#include "runtime/dynamics/initial_system.h"
#include "runtime/lower/program_builder.h"
#include "runtime/program/dynamic_program.h"

namespace settle {

/// Fills in the unknowns, their derivatives and the constraints, and chooses the states by the start values.
void lower_states(ProgramBuilder& builder, const DynamicSystem& dynamic, DynamicProgram& lowered);

/// After `lower_states`.
[[nodiscard]] InitialSet lower_first_instant(ProgramBuilder& builder, const DynamicSystem& dynamic,
                                             InitialSystem initial, std::span<const MovingUnknown> unknowns);

}  // namespace settle
