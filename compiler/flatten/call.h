#pragma once
// Calls. A function's body is inlined: its algorithm runs on expressions, and its outputs are what that leaves.
// For the calls that are not inlined, see kept_call.h.
#include "compiler/flatten/function.h"

namespace settle::flattening {

/// The first output.
[[nodiscard]] Value evaluate_call(const ast::Expression& call, const Context& context);

/// The first output of a call that is not written as one, such as that of an operator.
[[nodiscard]] Value call_by_values(ClassEntry& function, Arguments arguments, const Context& context, ast::Span span);

/// Visits each entry of `tuple` that is not omitted, with the output of `call` at its position.
void for_each_output(const ast::Expression& tuple, const ast::Expression& call, const Context& context,
                     const std::function<void(const ast::Expression&, const Value&)>& visit);

/// `function f(a = 1)`, as an argument.
[[nodiscard]] Value bind_inputs(const ast::Expression& partial, const Context& context);

/// A call that stands as an equation or a statement, for its effects.
void run_call(const ast::Expression& call, const Context& context);

}  // namespace settle::flattening
