#pragma once
// The small changes of a controller that the search tries.
#include "runtime/verify/trials.h"

namespace settle::verifying {

struct Repair {
  Controller controller;
  int rank = 0;  ///< the likeliest have 0
};

/// Changes that act in the situation of the failure: a rule that gives the nearest inputs other values there, or other
/// thresholds for a relay.
[[nodiscard]] std::vector<Repair> repairs_for(const ControlProblem& problem, const Trials& trials,
                                              const Controller& controller, const Failure& failure);

/// The same rules with all relays further from the limits, which leaves a proof more room.
[[nodiscard]] std::vector<Controller> with_wider_margins(const ControlProblem& problem, const Trials& trials,
                                                         const Controller& controller);

/// Each has one rule, reading or relay less, or parts two relays that work against each other.
[[nodiscard]] std::vector<Controller> simplifications_of(const ControlProblem& problem, const Trials& trials,
                                                         const Controller& controller);

}  // namespace settle::verifying
