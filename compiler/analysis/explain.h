#pragma once
// What `explain` prints. Each result ends with a newline.
#include <string>

#include "compiler/analysis/solve_plan.h"

namespace settle {

/// `Plant.mo:21`
[[nodiscard]] std::string line_of(const Origin& origin);

/// `simple loop: search for q (state feedback)`
[[nodiscard]] std::string title_of(const FlatModel& model, const Loop& loop);

/// The feedback tree for people: each loop with its kind and tears, each equation with its line. Long runs of steps
/// are summarized.
[[nodiscard]] std::string explain_as_text(const FlatModel& model, const SolvePlan& plan);

/// One object: `blocks` in solving order, with the aliases last as direct blocks, and `iterated`. A loop's `unknowns`
/// are all those of its tree, its `feedback` is its kind in Rouquette's terms, and its `structure` is `state` or
/// `control`.
[[nodiscard]] std::string explain_as_json(const FlatModel& model, const SolvePlan& plan);

/// A Graphviz graph of which unknown is computed from which, with a box around each loop.
[[nodiscard]] std::string explain_as_dot(const FlatModel& model, const SolvePlan& plan);

}  // namespace settle
