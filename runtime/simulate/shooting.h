#pragma once
// Boundary problems: the parameters for which variables end a simulation at given values.
#include "runtime/simulate/simulation.h"

namespace settle {

struct ShootingResult {
  Settings found;                     ///< a value for each parameter, or none
  double tolerance = 0;               ///< of the run that meets the targets; it may be tighter than the one asked for
  std::optional<Diagnostic> failure;  ///< what stood in the way, if nothing was found
};

/// Single shooting: values of the `parameters`, within their min and max, at which the variables of as many `targets`
/// have their values at the stop time, to within the simulation's tolerance. The parameters are settable and Real, and
/// the search starts from the values that they have. A failure does not prove that there are no such values.
[[nodiscard]] ShootingResult find_parameters(const Simulator& simulator, const Settings& settings,
                                             const SimulationOptions& options, std::span<const Expr> parameters,
                                             std::span<const Setting> targets);

struct FinalValue {
  Expr parameter;  ///< settable, and Real
  Expr variable;
  double value;  ///< that it shall have at the stop time
};

/// The same for one parameter. The search goes outward from the value that it has.
[[nodiscard]] std::optional<double> find_parameter(const Simulator& simulator, const Settings& settings,
                                                   const SimulationOptions& options, const FinalValue& target);

}  // namespace settle
