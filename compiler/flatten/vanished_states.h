#pragma once
#include "compiler/flatten/world.h"

namespace settle::flattening {

/// In C*der(T) = Q, a capacity of zero turns the balance into an algebraic equation. In R*i = v - w, a resistance of
/// zero ties the state v to w. This makes such parameters structural, so that their terms drop out.
void fix_factors_of_vanished_states(World& world);

}  // namespace settle::flattening
