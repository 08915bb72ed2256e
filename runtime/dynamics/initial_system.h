#pragma once
#include "runtime/dynamics/dynamic_system.h"
#include "runtime/expression/walk.h"

namespace settle {

/// The first instant, after section 8.6 of the specification: every unknown and derivative, the `fixed = false`
/// parameters, and pre of the discrete unknowns. No `when` fires in it but `when initial()`. Switches and time are
/// known.
struct InitialSystem {
  EquationSystem system;
  /// Initial conditions that the others already decide. They must turn out to hold.
  std::vector<Equation> surplus;
  /// The origins from this one on are those of equations that give an atom its start value.
  int first_start_origin = 0;
};

/// Initial equations and each reinit of a `when initial()` come first, then `fixed = true`. States that these leave
/// open begin at their start values. The equations' origins are added to `model`.
[[nodiscard]] InitialSystem initial_system(FlatModel& model, const DynamicSystem& dynamic);

/// The symbols that begin exactly at a start value that follows no other parameter, in rising order.
[[nodiscard]] std::vector<int> exact_starts(const FlatModel& model, const InitialSystem& initial);

/// A system of the first instant, with its relations not held.
[[nodiscard]] EquationSystem with_relations_free(const FlatModel& model, const DynamicSystem& dynamic,
                                                 EquationSystem system);

/// What `formula` means at the first instant.
[[nodiscard]] Rewriter initial_rewriter(const FlatModel& model, const DynamicSystem& dynamic);

}  // namespace settle
