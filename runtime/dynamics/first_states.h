#pragma once
// Which variables are states when a run begins.

#include "runtime/dynamics/dynamic_system.h"
#include "runtime/model/state_selection.h"

namespace settle {

struct FirstStates {
  StateCandidates candidates;
  std::vector<Expr> slopes;  ///< of the candidates' entries
  /// For each unknown, how many of its derivatives are states, from the 0th on.
  std::vector<int> counts;
};

/// By the slopes of the constraints at the start values, by `stateSelect`, and by `reinit`.
[[nodiscard]] FirstStates choose_first_states(const FlatModel& model, const DynamicSystem& dynamic);

/// With the declared values of parameters, the start values of variables, and zero for all else.
[[nodiscard]] std::vector<double> values_at_the_start(const FlatModel& model, std::span<const Expr> formulas);

}  // namespace settle
