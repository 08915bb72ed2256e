#pragma once
#include "runtime/model/equation_system.h"
#include "runtime/support/bipartite.h"

namespace settle {

/// Says why a maximum matching is not perfect: what has too many equations, and what too few. It names nothing
/// healthy, and stays short however large the faulty parts are.
[[nodiscard]] Diagnostic describe_singularity(const FlatModel& model, const EquationSystem& system,
                                              const Incidence& incidence, const Matching& maximum);

}  // namespace settle
