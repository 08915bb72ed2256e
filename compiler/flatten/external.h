#pragma once
#include "compiler/flatten/builtins.h"

namespace settle::flattening {

/// The outputs of a function whose `scope` has an external clause. `variables` are all of the function's, and its
/// inputs are bound. C that cannot be lifted is called as it is, with a warning.
[[nodiscard]] std::vector<Value> call_external(Scope& scope, std::span<Component* const> variables, const Call& call);

}  // namespace settle::flattening
