#pragma once
#include <optional>
#include <string_view>

#include "runtime/expression/expr.h"

namespace settle::foreign {

/// Of a function with one argument that has the same name in Modelica and in C.
[[nodiscard]] std::optional<Op> elementary_operation(std::string_view name);

/// A function of C's <math.h> on doubles, or no expression if no formula gives it.
[[nodiscard]] Expr c_math_function(std::string_view name, std::span<const Expr> arguments);

/// Towards zero.
[[nodiscard]] Expr whole_part(Expr x);

}  // namespace settle::foreign
