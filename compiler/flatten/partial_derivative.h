#pragma once
// Functions defined as `function g_T = der(g, T);`.
#include "compiler/flatten/function.h"

namespace settle::flattening {

/// The inputs that the function is a derivative by, also through its base classes. None for an ordinary function.
[[nodiscard]] std::vector<const ast::EnumerationLiteral*> differentiated_inputs(ClassEntry& function);

/// Inlines the underlying function, and differentiates its outputs exactly.
[[nodiscard]] std::vector<Value> call_partial_derivative(ClassEntry& function, Arguments arguments, const Call& call);

}  // namespace settle::flattening
