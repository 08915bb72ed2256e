#pragma once
#include <span>

#include "compiler/flatten/world.h"

namespace settle::flattening {

/// Parameters may need each other in branches that are never taken together, as in `a = if c then b else 1` and
/// `b = if c then 1 else a`. This decides such conditions, which makes them structural. A true cycle stays.
/// `order` has the numbers of the model's symbols.
void open_parameter_cycles(World& world, std::span<const int> order);

}  // namespace settle::flattening
