#pragma once
// Flattening drops factors of 1 and the variables of algorithms, and those could have had any dimension. What is left
// of them is exempted from the check of units, wherever it occurs, so that the check raises no false alarm.
#include "compiler/flatten/world.h"

namespace settle::flattening {

/// For a product or quotient that is about to be built: exempts `other` if `factor` holds a 1 or a -1.
void exempt_if_scaled_by_one(World& world, const Value& other, const Value& factor);

/// For what a function or an algorithm gives.
void exempt_from_unit_check(World& world, Expr result);
void exempt_from_unit_check(World& world, std::span<const Value> outputs, std::span<const Assertion> assertions);

/// Fills `world.unit_conflicts`. Structural parameters must not yet have been replaced by their values.
void check_units(World& world);

}  // namespace settle::flattening
