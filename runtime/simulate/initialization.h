#pragma once
#include <optional>

#include "runtime/simulate/switches.h"

namespace settle {

/// Fills `point`, which has the parameters and the time, with consistent first values of everything. Says why if it
/// finds none. Throws InputError if the initial conditions contradict each other. It adds origins to `model`.
[[nodiscard]] std::optional<Diagnostic> initialize(FlatModel& model, const DynamicSystem& dynamic, Switches& switches,
                                                   Point& point);

/// Why `Switches::settle` failed, if a switch is to blame.
[[nodiscard]] std::optional<Diagnostic> explain_restless(const FlatModel& model, const Switches& switches);

}  // namespace settle
