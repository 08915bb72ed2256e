#pragma once
#include <optional>

#include "runtime/simulate/switches.h"

namespace settle {

/// Fills `frame`, which has the parameters and the time, with consistent first values of everything. Says why if it
/// finds none. Throws InputError if the initial conditions contradict each other.
[[nodiscard]] std::optional<Diagnostic> initialize(const FlatModel& model, const DynamicProgram& dynamics,
                                                   Switches& switches, Frame& frame);

/// Why `Switches::settle` failed, if a switch is to blame.
[[nodiscard]] std::optional<Diagnostic> explain_restless(const DynamicProgram& dynamics, const Switches& switches);

}  // namespace settle
