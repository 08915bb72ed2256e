#pragma once
#include <span>

#include "compiler/flatten/world.h"

namespace settle::flattening {

/// A `start` that comes only from a variable's type says little, so it gives way to one that was written for an equal
/// variable. A fixed one stays. `order` has the numbers of the model's symbols.
void share_start_values(World& world, std::span<const int> order);

}  // namespace settle::flattening
