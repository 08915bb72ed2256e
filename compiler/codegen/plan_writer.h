#pragma once
#include <string>
#include <vector>

#include "compiler/analysis/solve_plan.h"
#include "runtime/expression/walk.h"

namespace settle {

struct PlanCode {
  std::string plan;
  ExprMap<std::string> loops;  ///< by their first tear variables
};

/// Is straight-line code worth it? A plan that repeats one equation hundreds of times is better served by the engines'
/// sparse solvers, and a `while` cannot run in lanes.
[[nodiscard]] bool suits_a_kernel(const SolvePlan& plan);

/// The structs `Work` and `Plan`, and one for each loop, in the words of runtime/kernel/plan_vocabulary.h.
/// `paths` are the symbols' members. `parts` gets the same in pieces.
[[nodiscard]] std::string write_plan(const FlatModel& model, const SolvePlan& plan,
                                     const std::vector<std::string>& paths, PlanCode* parts = nullptr);

}  // namespace settle
