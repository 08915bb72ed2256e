#pragma once
#include "runtime/dynamics/steady_motion.h"

namespace settle {

enum class Derivatives { zero, free };

/// A model at rest: no event is happening, time stands at its start, and a delay has its argument's value.
struct SteadySystem {
  /// Only given symbols are known. It keeps the marks of homotopies and of what is uncertain.
  EquationSystem system;
  std::vector<Assertion> assertions;
  /// The symbols whose der appears in the model, in the order of declaration.
  std::vector<Expr> states;
  SteadyMotion motion = {};  ///< of the positions whose der is not zero
};

/// With `Derivatives::free`, each der(x) is one more unknown, after the others, and there are fewer equations than
/// unknowns. A variable that only a `when` assigns keeps its start value.
[[nodiscard]] SteadySystem at_rest(const FlatModel& model, Derivatives derivatives = Derivatives::zero);

/// The place of a `delay`, which the equations at rest say nothing of.
[[nodiscard]] std::optional<Place> place_of_a_delay(const FlatModel& model);

/// Of the variables that `at_rest` gives their start values for a past.
[[nodiscard]] std::optional<Diagnostic> warning_about_memory(const FlatModel& model);

}  // namespace settle
