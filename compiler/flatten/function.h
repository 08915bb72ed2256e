#pragma once
// One call of a function or a record constructor, as a short-lived instance of its class.
#include "compiler/flatten/builtins.h"

namespace settle::flattening {

struct Argument {
  Value value;
  ast::Span span;
};

/// One for each input; nothing where the default is meant.
using Arguments = std::vector<std::optional<Argument>>;

/// What a call can give values to, in order.
[[nodiscard]] std::vector<Component*> inputs_of(Instance& callee, ast::Restriction restriction);
[[nodiscard]] std::vector<Component*> outputs_of(Instance& function);

/// The outputs, of which some may be unassigned. Assertions go to the call's effects.
[[nodiscard]] std::vector<Value> inline_call(ClassEntry& callee, Arguments arguments, const Call& call);

void require_assigned(const Value& output, const Call& call);

/// Do its relations make events, where those of its caller do?
[[nodiscard]] bool generates_events(const ast::Class& function);

}  // namespace settle::flattening
