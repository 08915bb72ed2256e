#pragma once
// Ordinary solves, held against what the proofs say. These throw OwnFault if the two contradict each other.
#include "runtime/bounds/all_steady_states.h"
#include "runtime/bounds/steady_bounds.h"

namespace settle {

/// With the nominal values, and with the uncertain parameters and the inputs all at their low ends and all at their
/// high ones.
void guard_bounds(const FlatModel& model, const Settings& settings, const BoundsQuestion& question,
                  const SteadyBounds& bounds);

void guard_listing(const FlatModel& model, const Settings& settings, const AllSteadyStates& listing);

}  // namespace settle
