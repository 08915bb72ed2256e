#pragma once
#include "runtime/simulate/simulation.h"

namespace settle {

struct FinalValue {
  Expr parameter;  ///< settable, and Real
  Expr variable;
  double value;  ///< that it shall have at the stop time
};

/// A value of the parameter, within its min and max, that meets the target to within the simulation's tolerance. The
/// search goes outward from the value that it has. Nothing if it finds none, which does not prove that there is none.
[[nodiscard]] std::optional<double> find_parameter(const Simulator& simulator, Settings settings,
                                                   const SimulationOptions& options, const FinalValue& target);

}  // namespace settle
