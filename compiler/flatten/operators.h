#pragma once
// Modelica's operators on values of every type and rank.
#include "compiler/flatten/evaluate.h"

namespace settle::flattening {

[[nodiscard]] Value unary_operation(ast::Operator op, Value operand, const Context& context, ast::Span span);

[[nodiscard]] Value binary_operation(ast::Expression::Operation operation, Value left, const Value& right,
                                     const Context& context, ast::Span span);

/// `combine` of each pair of elements, in the type common to both. A scalar goes with every element of an array.
[[nodiscard]] Value elementwise(Value left, const Value& right, ast::Span span,
                                const std::function<Expr(Expr, Expr)>& combine);

/// The product of vectors and matrices.
[[nodiscard]] Value matrix_product(const Value& left, const Value& right, const Context& context, ast::Span span);

[[nodiscard]] Value identity_matrix(int size, ast::Span span);

}  // namespace settle::flattening
