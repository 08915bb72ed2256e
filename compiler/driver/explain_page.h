#pragma once
#include "compiler/analysis/solve_plan.h"
#include "compiler/syntax/library.h"
#include "runtime/io/output.h"

namespace settle {

/// As JSON, what explain.js draws: the equations in solving order with their lines, and the loops with their C++.
void write_explanation_page(const TextSink& sink, const FlatModel& model, const SolvePlan& plan,
                            const Library& library);

}  // namespace settle
