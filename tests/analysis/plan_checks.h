#pragma once
#include <string>

#include "compiler/analysis/solve_plan.h"

namespace settle {

/// Plans, and requires what every plan promises: each equation and each unknown appears once, nothing is used before
/// it is known, and residual k depends on tear k.
SolvePlan checked_plan(const FlatModel& model, const EquationSystem& system);

/// The loops alone, such as `aggregate(m: simple(p1) simple(p2))`.
std::string tree_of(const FlatModel& model, std::span<const Step> steps);

/// A loop with all of its assignments put in: everything is an expression in the tear variables of the whole tree.
struct TornLoop {
  struct Follower {
    Expr atom;
    Expr value;
  };

  std::vector<Expr> tears;
  std::vector<Expr> residuals;
  std::vector<TornLoop> children;
  std::vector<Follower> followers;  ///< in the outermost loop only
  LoopMethod method = LoopMethod::automatic;
};

std::vector<TornLoop> torn_loops(const SolvePlan& plan);

}  // namespace settle
