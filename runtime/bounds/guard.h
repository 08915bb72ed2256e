#pragma once
// Ordinary solves, held against what the proofs say. These throw OwnFault if the two contradict each other.
#include "runtime/bounds/all_steady_states.h"
#include "runtime/bounds/steady_bounds.h"
#include "runtime/support/time_limit.h"

namespace settle {

/// With the nominal values, and with the uncertain parameters and the inputs all at their low ends and all at their
/// high ones. The last two are left out once the time is up.
[[nodiscard]] std::vector<Point> ordinary_solutions(const FlatModel& model, const Settings& settings,
                                                    const TimeLimit& time_limit);

void guard_bounds(const FlatModel& model, const BoundsQuestion& question, const SteadyBounds& bounds,
                  std::span<const Point> solutions);

/// A solve from the start values may find another branch. So this takes each mode's operating point, and while there
/// is time, solves that begin at the other samples.
void guard_branch(const FlatModel& model, const Settings& settings, const SteadyBounds& bounds,
                  const TimeLimit& time_limit);

void guard_listing(const FlatModel& model, const Settings& settings, const AllSteadyStates& listing);

}  // namespace settle
