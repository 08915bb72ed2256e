#pragma once
#include "compiler/flatten/declarations.h"

namespace settle::flattening {

/// Finishes the world's model, once every equation is in it: settles the roles, substitutes the structural parameters,
/// and numbers the symbols in the order of `variables`. Fails if parameters depend on each other or on a variable.
[[nodiscard]] FlatModel assemble(World& world, Declarations& declarations, std::span<Component* const> variables);

}  // namespace settle::flattening
