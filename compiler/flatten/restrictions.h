#pragma once
// What the language forbids each kind of class to hold, to extend and to be used as. Each check fails with a Fault.
#include "compiler/flatten/instance.h"

namespace settle::flattening {

/// Needs only the class's own text.
void check_class(const ast::Class& definition);

void check_base(const ast::Class& derived, const ResolvedClass& base, ast::Span span);

/// For a component of the model.
void check_component(Component& component);

/// For an input, an output or a local variable.
void check_function_variable(Component& component);

}  // namespace settle::flattening
