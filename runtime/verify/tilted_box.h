#pragma once
#include "runtime/verify/all_time_bounds.h"
#include "runtime/verify/allowance.h"

namespace settle::verifying {

/// A plain box must hold even if the numbers change all the time, and each link of a chain then makes it wider by a
/// factor. The faces of this one move with the numbers, to first order. The model must have no events and no loops.
/// `fineness` is from 0 up. Throws Obstacle.
[[nodiscard]] AllTimeBounds bound_by_tilted_box(const UncertainModel& model, double start_time, int fineness,
                                                Allowance& allowance);

}  // namespace settle::verifying
