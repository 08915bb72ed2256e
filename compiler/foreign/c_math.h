#pragma once
#include <string_view>

#include "runtime/expression/expr.h"

namespace settle::foreign {

/// A function of C's <math.h> on doubles, or no expression if no formula gives it.
[[nodiscard]] Expr c_math_function(std::string_view name, std::span<const Expr> arguments);

/// Towards zero.
[[nodiscard]] Expr whole_part(Expr x);

}  // namespace settle::foreign
