#pragma once

#include <span>
#include "runtime/expression/expr.h"

namespace settle {

/// Where the roots, logarithms, powers and inverse sines in all of these have values. A comparison within has one
/// everywhere.
[[nodiscard]] Expr domain_of(std::span<const Expr> formulas);

/// The same condition, but each comparison in it is plainly false where a root or a logarithm in it has no value.
/// That is so in a simulation, whereas intervals would pass over those places.
[[nodiscard]] Expr false_where_undefined(Expr condition);

}  // namespace settle
