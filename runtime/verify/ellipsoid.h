#pragma once
#include "runtime/verify/all_time_bounds.h"
#include "runtime/verify/allowance.h"

namespace settle::verifying {

/// Seeks ellipsoids around the rest point that hold the start and that no behaviour leaves. Unlike a box, one can hold
/// an oscillation. Its shape solves a Lyapunov equation, with the inputs, the uncertain numbers and all that is not
/// linear as disturbances. The model must have no events. Throws Obstacle if none is found.
[[nodiscard]] AllTimeBounds bound_by_ellipsoids(const UncertainModel& model, double start_time,
                                                const std::vector<bool>& wanted, Allowance& allowance);

}  // namespace settle::verifying
