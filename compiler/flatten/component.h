#pragma once
// What needs evaluation to be known of a component. Each answer is worked out when first asked for, and kept.
#include "compiler/flatten/instance.h"

namespace settle::flattening {

/// False for a conditional component whose condition does not hold.
[[nodiscard]] bool is_present(Component& component);

/// Is one of its sizes written as `:`?
[[nodiscard]] bool has_open_size(const Component& component);

[[nodiscard]] int size_of(Component& component, std::size_t dimension);
[[nodiscard]] const Sizes& sizes_of(Component& component);
[[nodiscard]] std::size_t element_count(Component& component);

/// One element of a component whose class has members.
[[nodiscard]] Instance& element_of(Component& component, std::size_t offset);

/// Does its value stand in for it, so that it has no symbols and no elements of its own?
[[nodiscard]] bool is_substituted(Component& component);

/// What it is declared or modified to equal, checked against its type and sizes; null if nothing is.
[[nodiscard]] const Value* binding_of(Component& component);

/// Makes `argument` the binding of a function's input or of a record's member.
void pass_argument(Component& component, Value argument, ast::Span span);

/// The value of a parameter or of what is substituted: its binding, or failing that, its default.
[[nodiscard]] const Value& value_of(Component& component);

/// An attribute such as `start`, with one scalar for each element; nothing if it is not given.
[[nodiscard]] std::optional<Value> attribute_of(Component& component, std::string_view name, ElementType type);

/// The attribute `fixed`, which is true by default for a parameter.
[[nodiscard]] bool is_fixed(Component& component, std::size_t offset);

/// The `start` of each element, or else the default for its type.
[[nodiscard]] Value start_of(Component& component);

}  // namespace settle::flattening
