#pragma once

#include <functional>

#include "runtime/dynamics/dynamic_system.h"
#include "runtime/lower/lower_system.h"
#include "runtime/program/dynamic_program.h"

namespace settle {

/// What a caller adds to the lowering of a model in time. Each is called once, if it is there.
struct DynamicPasses {
  std::function<void(const FlatModel&, const EquationSystem& initial)> see_first_instant = nullptr;
  /// Gives the system for the first choice of states its plan.
  std::function<void(SystemLowering&, const EquationSystem& instant, const SortedSystem&, System&)> plan = nullptr;
  /// For formulas of its own.
  std::function<void(ProgramBuilder&, const DynamicSystem&, const DynamicProgram&)> add_formulas = nullptr;
};

/// The one program that `simulate`, FMUs and witnesses run. Throws InputError if the model is structurally singular.
[[nodiscard]] DynamicProgram lower_model_in_time(const FlatModel& flat, const DynamicPasses& passes,
                                                 ProgramSource* source = nullptr);

/// A plan without tearing, for where the compiler is not at hand: a formula for each block that is one equation and
/// linear in its unknown, and Newton's method on all unknowns of any other.
void plan_block_by_block(SystemLowering& lowering, const EquationSystem& instant, const SortedSystem& sorted,
                         System& system);

}  // namespace settle
