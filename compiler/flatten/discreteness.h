#pragma once
#include "compiler/flatten/world.h"

namespace settle::flattening {

/// Looks for equations that would change a discrete variable between events, once the roles are settled. Fails for a
/// `discrete Real`. Only warns of other types, since a function may well count or classify at a steady state.
void check_discrete_equations(World& world);

}  // namespace settle::flattening
