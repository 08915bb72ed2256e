#pragma once
// A model in time, as algebraic equations: what only events change is an atom, which a simulation gives its value.

#include "runtime/dynamics/event_step.h"
#include "runtime/dynamics/index_reduction.h"

namespace settle {

struct DynamicSystem {
  /// The unknowns are the model's symbols. `initial_parameter`s are known.
  EquationSystem written;
  DerivativeOrders orders;
  /// Of the equations that `orders` asks for, first to last derivative.
  std::vector<Equation> differentiated;
  EventStep events;
  /// Their own relations are not held. Once `leniency` has a value, they forgive that share of their operands' size.
  std::vector<Assertion> assertions;
  Expr leniency;
  std::vector<Equation> initial_equations;
  std::vector<Termination> terminations;
};

/// Throws InputError if the model is structurally singular.
[[nodiscard]] DynamicSystem in_time(const FlatModel& model);

/// Those of the initial equations, the switches, the memories, the reinits and the assertions.
[[nodiscard]] std::vector<Expr> formulas_beside_equations(const DynamicSystem& dynamic);

/// What an error in `left` - `right` is measured against: their sizes and the largest nominal value in them.
/// It is 0 if they have no continuous unknown, and so no error.
[[nodiscard]] Expr size_of_relation(const FlatModel& model, Expr left, Expr right);

/// Does anything in the model depend on time?
[[nodiscard]] bool changes_in_time(const FlatModel& model);

/// What the integrator carries. `counts` says for each unknown how many of its derivatives, from the 0th on.
[[nodiscard]] std::vector<Expr> state_atoms(const DynamicSystem& dynamic, std::span<const int> counts);

/// All equations, for every unknown and derivative that is no state.
[[nodiscard]] EquationSystem system_for_states(const DynamicSystem& dynamic, std::span<const int> counts);

}  // namespace settle
