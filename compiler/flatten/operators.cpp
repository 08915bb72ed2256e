#include "compiler/flatten/operators.h"

#include <algorithm>

#include "compiler/flatten/gaps.h"
#include "compiler/flatten/overloading.h"
#include "compiler/flatten/unit_check.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

using ast::Operator;

void require_boolean(const Value& value, ast::Span span) {
  require_fit(value, {Kind::boolean}, value.sizes, span, "an operand of 'and', 'or' and 'not'");
}

Expr relation(Operator op, Expr a, Expr b) {
  switch (op) {
    case Operator::less: return a < b;
    case Operator::less_equal: return a <= b;
    case Operator::greater: return a > b;
    case Operator::greater_equal: return a >= b;
    case Operator::equal: return equal(a, b);
    default: return !equal(a, b);
  }
}

Value compare(Operator op, const Value& left, const Value& right, const Context& context, ast::Span span) {
  const Kind kind = common_type(left, right, span).kind;
  if (kind == Kind::record) require_numeric(left, span);
  if (left.rank() > 0 || right.rank() > 0) fail(span, "only scalars can be compared");
  const Variability variability = std::max(left.variability, right.variability);
  const bool is_equality = op == Operator::equal || op == Operator::not_equal;
  if (kind == Kind::string && !context.in_message) {
    for (const Expr string : {left.scalar(), right.scalar()}) reject_gap(context.world(), string, span);
  }
  if (kind == Kind::string && !is_equality) {
    const int order = text_of(left.scalar(), context, span).compare(text_of(right.scalar(), context, span));
    return scalar_value({Kind::boolean}, relation(op, order, 0), variability);
  }
  if (is_equality && kind == Kind::real && variability == Variability::continuous && context.makes_events &&
      !context.in_function) {
    fail(span, "Real variables cannot be compared for equality outside functions", "compare with '<=' or '>='");
  }
  Expr holds = relation(op, left.scalar(), right.scalar());
  if (variability == Variability::continuous && context.makes_events) holds = event(holds);
  const bool is_held = context.makes_events || context.in_when;
  return scalar_value({Kind::boolean}, holds, is_held ? std::min(variability, Variability::discrete) : variability);
}

Value matrix_power(const Value& base, const Value& exponent, const Context& context, ast::Span span) {
  if (base.rank() != 2 || base.sizes[0] != base.sizes[1] || exponent.rank() > 0 ||
      exponent.type.kind != Kind::integer) {
    fail(span, "'^' needs two scalars, or a square matrix and an Integer", "'.^' works element by element");
  }
  const double count = context.symbols().fix(exponent.scalar(), span, "the power of a matrix").value();
  if (count < 0) fail_for_these_values(span, "the power of a matrix cannot be negative");
  Value result = identity_matrix(base.sizes[0], span);
  for (std::size_t k = 0; static_cast<double>(k) < count; ++k) result = matrix_product(result, base, context, span);
  return result;
}

Value as_real(Value value) {
  value.type = {Kind::real};
  return value;
}

Value arithmetic(ast::Expression::Operation operation, Value left, const Value& right, const Context& context,
                 ast::Span span) {
  const bool is_plain = !operation.elementwise;
  const bool is_addition = operation.op == Operator::add || operation.op == Operator::subtract;
  if (is_plain && is_addition) require_same_sizes(left, right, span);
  if (operation.op == Operator::add && left.type.kind == Kind::string) {
    return elementwise(std::move(left), right, span, [&](Expr a, Expr b) {
      const std::string text = text_with_gaps(a, context, span) + text_with_gaps(b, context, span);
      if (text.size() > most_scalars) exceed(span, "this String", most_scalars, "characters");
      return context.world().string_value(text).scalar();
    });
  }
  require_numeric(left, span);
  require_numeric(right, span);
  switch (operation.op) {
    case Operator::add: return elementwise(std::move(left), right, span, std::plus<>());
    case Operator::subtract: return elementwise(std::move(left), right, span, std::minus<>());
    case Operator::multiply:
      exempt_if_scaled_by_one(context.world(), left, right);
      exempt_if_scaled_by_one(context.world(), right, left);
      if (is_plain && left.rank() > 0 && right.rank() > 0) return matrix_product(left, right, context, span);
      return elementwise(std::move(left), right, span, std::multiplies<>());
    case Operator::divide:
      if (is_plain && right.rank() > 0) fail(span, "'/' cannot divide by an array", "'./' works element by element");
      exempt_if_scaled_by_one(context.world(), left, right);
      return elementwise(as_real(std::move(left)), right, span, std::divides<>());
    default:
      if (is_plain && (left.rank() > 0 || right.rank() > 0)) return matrix_power(left, right, context, span);
      return elementwise(as_real(std::move(left)), right, span, [](Expr a, Expr b) { return pow(a, b); });
  }
}

}  // namespace

Value unary_operation(Operator op, Value operand, const Context& context, ast::Span span) {
  if (is_operator_record(operand.type)) return overloaded_unary(op, operand, context, span);
  if (op == Operator::logical_not) {
    require_boolean(operand, span);
    return map_scalars(std::move(operand), [](Expr x) { return !x; });
  }
  require_numeric(operand, span);
  if (op == Operator::add) return operand;
  return map_scalars(std::move(operand), std::negate<>());
}

Value binary_operation(ast::Expression::Operation operation, Value left, const Value& right, const Context& context,
                       ast::Span span) {
  if (is_operator_record(left.type) || is_operator_record(right.type))
    return overloaded_binary(operation, left, right, context, span);
  if (operation.op <= Operator::power) return arithmetic(operation, std::move(left), right, context, span);
  if (operation.op <= Operator::not_equal) return compare(operation.op, left, right, context, span);
  require_boolean(left, span);
  require_boolean(right, span);
  require_same_sizes(left, right, span);
  return elementwise(std::move(left), right, span,
                     [&](Expr a, Expr b) { return operation.op == Operator::logical_and ? a && b : a || b; });
}

Value elementwise(Value left, const Value& right, ast::Span span, const std::function<Expr(Expr, Expr)>& combine) {
  left.type = common_type(left, right, span);
  left.variability = std::max(left.variability, right.variability);
  if (left.rank() == 0 && right.rank() > 0) {
    left.sizes = right.sizes;
    left.elements.assign(right.elements.size(), Element(left.elements[0]));
  }
  if (right.rank() > 0) require_same_sizes(left, right, span);
  for (std::size_t k = 0; k < left.elements.size(); ++k) {
    left.elements[k].scalar = combine(left.elements[k].scalar, right.elements[right.rank() > 0 ? k : 0].scalar);
  }
  return left;
}

Value matrix_product(const Value& left, const Value& right, const Context& context, ast::Span span) {
  if (left.rank() > 2 || right.rank() > 2 || left.sizes.back() != right.sizes.front()) {
    fail_for_these_values(span, concat(describe(left), " cannot be multiplied by ", describe(right)),
                          "'.*' works element by element");
  }
  Value product{common_type(left, right, span), std::max(left.variability, right.variability)};
  if (left.rank() == 2) product.sizes.push_back(left.sizes[0]);
  if (right.rank() == 2) product.sizes.push_back(right.sizes[1]);
  const std::size_t count = count_of(product.sizes, span);
  const std::size_t columns = right.rank() == 2 ? right.sizes[1] : 1;
  std::vector<Expr> terms(right.sizes[0]);
  context.world().spend(1 + count * terms.size(), span);
  for (std::size_t element = 0; element < count; ++element) {
    for (std::size_t k = 0; k < terms.size(); ++k) {
      terms[k] = left.elements[element / columns * terms.size() + k].scalar *
                 right.elements[k * columns + element % columns].scalar;
    }
    product.elements.push_back({sum(terms)});
  }
  return product;
}

Value identity_matrix(int size, ast::Span span) {
  Value matrix{{Kind::integer}, Variability::constant, {size, size}};
  matrix.elements.assign(count_of(matrix.sizes, span), {0});
  for (std::size_t k = 0; k < matrix.elements.size(); k += size + 1) matrix.elements[k].scalar = 1;
  return matrix;
}

}  // namespace settle::flattening
