#pragma once
#include "runtime/model/equation_system.h"

namespace settle {

enum class Derivatives { zero, free };

/// A model at rest: no event is happening, and time stands at its start.
struct SteadySystem {
  /// Only given symbols are known. It keeps the marks of homotopies and of what is uncertain.
  EquationSystem system;
  std::vector<Assertion> assertions;
  /// The symbols whose der appears in the model, in the order of declaration.
  std::vector<Expr> states;
};

/// With `Derivatives::free`, each der(x) is one more unknown, after the others, and there are fewer equations than
/// unknowns. A variable that only a `when` assigns keeps its start value.
[[nodiscard]] SteadySystem at_rest(const FlatModel& model, Derivatives derivatives = Derivatives::zero);

/// Of the variables that `at_rest` gives their start values for a past.
[[nodiscard]] std::optional<Diagnostic> warning_about_memory(const FlatModel& model);

}  // namespace settle
