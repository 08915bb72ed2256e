#pragma once
#include "runtime/dynamics/dynamic_system.h"
#include "runtime/expression/walk.h"

namespace settle {

/// The first instant: every unknown and derivative, the `fixed = false` parameters, and pre of the discrete unknowns.
/// No `when` fires in it but `when initial()`. Switches and time are known.
struct InitialSystem {
  EquationSystem system;
  /// Initial conditions that the others already decide. They must turn out to hold.
  std::vector<Equation> surplus;
};

/// Initial equations come first, then `fixed = true`. States that these leave open begin at their start values.
/// The equations' origins are added to `model`.
[[nodiscard]] InitialSystem initial_system(FlatModel& model, const DynamicSystem& dynamic);

/// What `formula` means at the first instant.
[[nodiscard]] Rewriter initial_rewriter(const FlatModel& model, const DynamicSystem& dynamic);

}  // namespace settle
