#pragma once
#include "compiler/analysis/solve_plan.h"
#include "runtime/lower/lower_system.h"

namespace settle {

/// Gives `system` its plan, and each of its blocks its loop.
void lower_plan(SystemLowering& lowering, const SolvePlan& plan, System& system);

}  // namespace settle
