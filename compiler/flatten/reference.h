#pragma once
// What a dotted, subscripted name stands for.
#include "compiler/flatten/evaluate.h"

namespace settle::flattening {

[[nodiscard]] Value read_reference(const ast::Expression& reference, const Context& context);

/// The variable itself, as der() and pre() mean it, and not what an algorithm has assigned to it so far.
[[nodiscard]] Value read_variable(const ast::Expression& reference, const Context& context);

/// The component with all its elements and members.
[[nodiscard]] Value whole_value(Component& component);

/// A record of the instance's components.
[[nodiscard]] Value record_of(Instance& instance);

/// The component that each part names, by way of the first element picked. It ends early at one that is not present,
/// that is empty, or that is held as a value; and it is empty unless the reference begins with a component.
[[nodiscard]] std::vector<Component*> route_of(const ast::Expression& reference, const Context& context);

/// The component that the expression names as a whole, if its sizes are as declared; otherwise null.
[[nodiscard]] Component* plain_component(const ast::Expression& expression, const Context& context);

/// The component that `part` names in `instance`.
[[nodiscard]] Component& member_component(Instance& instance, const ast::ReferencePart& part);

/// If the expression names Boolean or an enumeration, the vector of all its values.
[[nodiscard]] std::optional<Value> values_of_type(const ast::Expression& expression, const Context& context);

}  // namespace settle::flattening
