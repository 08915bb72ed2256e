#pragma once

#include <span>

#include "compiler/flatten/world.h"

namespace settle::flattening {

/// Equations y = semiLinear(x, ...) with the same x and y leave a slope that they share open where x is zero. As
/// section 3.7.4 of the specification recommends, all but the first then say that the slopes agree. Where more flows
/// meet and none moves, their shared slope takes that of one neighbour.
/// `order` has the numbers of the model's symbols.
void join_semi_linear_flows(World& world, std::span<const int> order);

}  // namespace settle::flattening
