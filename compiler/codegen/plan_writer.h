#pragma once
#include <string>
#include <vector>

#include "compiler/analysis/solve_plan.h"

namespace settle {

/// Is straight-line code worth it? A plan that repeats one equation hundreds of times is better served by the engines'
/// sparse solvers, and a `while` cannot run in lanes.
[[nodiscard]] bool suits_a_kernel(const SolvePlan& plan);

/// The structs `Work` and `Plan`, and one for each loop, in the words of runtime/kernel/plan_vocabulary.h.
/// `paths` are the symbols' members.
[[nodiscard]] std::string write_plan(const FlatModel& model, const SolvePlan& plan,
                                     const std::vector<std::string>& paths);

}  // namespace settle
