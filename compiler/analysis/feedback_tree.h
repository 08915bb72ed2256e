#pragma once
#include "compiler/analysis/propagation.h"
#include "compiler/analysis/solve_plan.h"

namespace settle {

/// Nests the tears of a completely torn block. Each assignment goes into the innermost loop on whose tears it depends
/// and whose residuals need it. Throws InputError if the modeller's methods do not fit the loops.
/// `effort` is as in `decompose`.
[[nodiscard]] Loop build_feedback_tree(const EquationSystem& block, const LoopStructure& structure,
                                       const TornOrder& order, const Annotations& annotations, long effort);

/// Is a torn network worth a tree? It looks only at which unknowns each equation holds, which is quick.
[[nodiscard]] bool network_has_branches(const EquationSystem& block, const TornOrder& order,
                                        const Annotations& annotations, long effort);

}  // namespace settle
