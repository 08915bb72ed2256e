#pragma once
// Operator records: which of a record's functions an operator, a constructor or String() means.
#include "compiler/flatten/builtins.h"

namespace settle::flattening {

[[nodiscard]] bool is_operator_record(ElementType type);

/// The operand is an operator record, or an array of them.
[[nodiscard]] Value overloaded_unary(ast::Operator op, const Value& operand, const Context& context, ast::Span span);

/// At least one operand is an operator record, or an array of them. A constructor converts the other if need be.
[[nodiscard]] Value overloaded_binary(ast::Expression::Operation operation, const Value& left, const Value& right,
                                      const Context& context, ast::Span span);

/// The sum of operator records along the first dimension.
[[nodiscard]] Value overloaded_sum(const Value& terms, const Context& context, ast::Span span);

/// Nothing if none of the record's own constructors takes the call's arguments.
[[nodiscard]] std::optional<Value> overloaded_constructor(ElementType record, const Call& call);

/// Nothing unless the first argument is an operator record.
[[nodiscard]] std::optional<Value> overloaded_string(const Value& first, const Call& call);

/// Connections sum flows member by member. Fails unless the '+', '-' and '0' of this flow's record do the same.
void check_flow_record(Instance& flow);

}  // namespace settle::flattening
