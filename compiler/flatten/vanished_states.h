#pragma once
#include "compiler/flatten/world.h"

namespace settle::flattening {

/// In C*der(T) = Q, a capacity of zero turns the balance into an algebraic equation. Where a derivative appears only
/// times parameters that are zero, this makes those structural, so that the derivative drops out.
void fix_factors_of_vanished_states(World& world);

}  // namespace settle::flattening
