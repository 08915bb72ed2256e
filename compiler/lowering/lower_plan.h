#pragma once
#include "compiler/analysis/solve_plan.h"
#include "runtime/lower/lower_system.h"

namespace settle {

/// Gives `system` its plan, and each of its blocks its loop.
///
/// A feedback tree is lowered twice: as one routine for a search on all of its tears, and loop by loop for the nested
/// search. `nested` says who provides the second.
void lower_plan(SystemLowering& lowering, const SolvePlan& plan, System& system, Provider nested);

/// Gives each loop of a feedback tree its place in the generated code. Those that run the same families around the same
/// children share one, and a child's is before its parent's.
void number_nested_loops(const Program& program, Plan& plan);

}  // namespace settle
