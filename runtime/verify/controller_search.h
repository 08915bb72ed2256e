#pragma once
#include "runtime/verify/control_problem.h"
#include "runtime/verify/controller.h"
#include "runtime/verify/synthesis.h"

namespace settle::verifying {

/// A controller whose closed loop is proved to keep every assertion and to meet every goal.
struct ProvedController {
  Controller controller;
  /// The same, if one `when` equation for the one input says it all.
  std::optional<SwitchingRule> rule = std::nullopt;
  std::optional<double> latest_arrival = std::nullopt;  ///< at the goal that is to be reached
  std::vector<double> longest_absences = {};            ///< from each goal that recurs
};

struct Synthesis {
  std::optional<ProvedController> found;
  std::string obstacle = {};  ///< why there is none. There may still be one
};

/// Counterexample-guided synthesis. A best-first search repairs the failures that simulations show. A controller with
/// none goes to the proofs, and a witness against it joins the simulations. `time_limit` is in seconds.
[[nodiscard]] Synthesis find_controller(const ControlProblem& problem, double time_limit);

}  // namespace settle::verifying
