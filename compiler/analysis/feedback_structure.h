#pragma once
#include <optional>

#include "compiler/analysis/solve_plan.h"

namespace settle {

/// Rouquette's two structures of a loop in which outputs y follow from inputs x.
enum class FeedbackStructure {
  state,    ///< the way back uses the outputs alone: y = f(x), x = g(y)
  control,  ///< it also uses the inputs, as a controller does: y = f(x), x = g(x, y)
};

/// A loop is `control` if one of its equations or children reads both a value of the loop and another that follows from
/// that value. What an equation is solved for does not count as read, nor does a residual's own tear, unless that
/// stands on both sides or in several terms of which one holds another value of the loop.
///
/// Nothing for an indirect equation or a complex loop, which are neither.
[[nodiscard]] std::optional<FeedbackStructure> structure_of(const Loop& loop);

}  // namespace settle
