#pragma once
// String variables without a binding. They have no symbols to solve for, so their values are worked out from the
// equations or the algorithm of their own class.
#include "compiler/flatten/evaluate.h"

namespace settle::flattening {

/// Is it such a variable of the instance that `scope` belongs to?
[[nodiscard]] bool is_unbound_string(Component& component, const Scope& scope);

/// What the equations `s = ...`, or the assignments to `s`, make it. Fails if that depends on its past.
[[nodiscard]] Value string_from_sections(Component& string);

/// If the equation is one of those, checks it and returns true: it adds nothing to the model.
[[nodiscard]] bool absorb_string_equation(const ast::Clause& equation, const Context& context);

}  // namespace settle::flattening
