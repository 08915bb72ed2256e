#include "compiler/flatten/evaluate.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "compiler/flatten/arrays.h"
#include "compiler/flatten/call.h"
#include "compiler/flatten/gaps.h"
#include "compiler/flatten/implied_range.h"
#include "compiler/flatten/operators.h"
#include "compiler/flatten/reference.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

using Syntax = ast::Expression::Kind;

/// Is the value of `left op ...` already certain? What follows may then have no value, as in `i <= n and x[i] > 0`.
bool is_decided(const Value& left, ast::Operator op) {
  if (left.type.kind != Kind::boolean || left.rank() > 0) return false;
  return (op == ast::Operator::logical_and && left.scalar().is(0)) ||
         (op == ast::Operator::logical_or && left.scalar().is(1));
}

Value evaluate_chain(const ast::Expression& chain, const Context& context) {
  Value result = evaluate(chain.operands[0], context);
  for (std::size_t k = 0; k < chain.operators.size(); ++k) {
    Value right;
    try {
      right = evaluate(chain.operands[k + 1], context);
    } catch (const Fault& fault) {
      if (fault.reach == Fault::Reach::these_values && is_decided(result, chain.operators[k].op)) return result;
      throw;
    }
    result = binary_operation(chain.operators[k], std::move(result), right, context, chain.span);
  }
  return result;
}

Value evaluate_conditional(std::span<const ast::Expression> parts, const Context& context, ast::Span span) {
  if (parts.size() == 1) return evaluate(parts[0], context);
  const Nesting nesting(span);
  const Value condition = evaluate_scalar(parts[0], context, {Kind::boolean}, "a condition");
  const Expr holds = condition.scalar();
  Value result;
  const auto both = [&] {
    const Value then = evaluate(parts[1], context.under(holds));
    result = choose(holds, then, evaluate_conditional(parts.subspan(2), context.under(!holds), span), span);
  };
  branch_on(holds, context, parts[0].span, both, [&](bool is_taken) {
    result = is_taken ? evaluate(parts[1], context) : evaluate_conditional(parts.subspan(2), context, span);
  });
  result.variability = std::max(result.variability, condition.variability);
  return result;
}

std::vector<Value> evaluate_operands(const ast::Expression& expression, const Context& context) {
  std::vector<Value> values;
  values.reserve(expression.operands.size());
  for (const ast::Expression& operand : expression.operands) values.push_back(evaluate(operand, context));
  return values;
}

Value evaluate_array(const ast::Expression& array, const Context& context) {
  if (!array.iterators.empty()) return comprehension(array.operands[0], array.iterators, context);
  return stack({static_cast<int>(array.operands.size())}, evaluate_operands(array, context), array.span);
}

/// A matrix joins its rows along the first dimension, and a row its entries along the second.
Value evaluate_matrix(const ast::Expression& matrix, const Context& context) {
  std::vector<Value> pieces = evaluate_operands(matrix, context);
  std::size_t rank = 2;
  for (const Value& piece : pieces) rank = std::max(rank, piece.rank());
  for (Value& piece : pieces) piece.sizes.resize(rank, 1);
  return concatenate(matrix.kind == Syntax::matrix ? 0 : 1, pieces, matrix.span);
}

Value evaluate_subscripted(const ast::Expression& expression, const Context& context) {
  return subscripted(evaluate(expression.operands[0], context), std::span(expression.operands).subspan(1), context,
                     {expression.span, context.world().one_line(expression.operands[0].span)});
}

Value evaluate_range(const ast::Expression& range, const Context& context) {
  return range_value(range_parts(range, context), context, range.span);
}

Value evaluate_unary(const ast::Expression& unary, const Context& context) {
  return unary_operation(unary.operators[0].op, evaluate(unary.operands[0], context), context, unary.span);
}

void for_each_index(const ast::Iterator& iterator, LoopBody body, const Context& context,
                    const std::function<void(const Context&)>& visit) {
  const Nesting nesting(iterator.span);
  const Value range = iteration_range(iterator, body, context);
  context.world().spend(range.elements.size(), iterator.span);
  Iteration iteration{iterator.name, {}, context.iterations};
  Context inner = context;
  inner.iterations = &iteration;
  for (int k = 0; k < range.sizes[0]; ++k) {
    iteration.value = piece_of(range, 1, k);
    visit(inner);
  }
}

Expr literal_in(const ast::Expression& literal) {
  const double value = literal.number;
  if (!is_cut_short(literal.text, value)) return value;
  return enclosed(value, std::nextafter(value, -HUGE_VAL), std::nextafter(value, HUGE_VAL));
}

/// Counts the making of a large array as work.
Value paid_for(Value value, const Context& context, ast::Span span) {
  context.world().spend(value.elements.size() / array_elements_per_step, span);
  return value;
}

}  // namespace

Context Context::under(Expr condition) const {
  Context inner = *this;
  inner.guard = guard && condition;
  return inner;
}

Context declaration_context(Scope& scope) {
  Context context =
      scope.instance->call != nullptr ? *scope.instance->call : Context{.effects = &scope.world().binding_effects};
  context.scope = &scope;
  return context;
}

Value evaluate(const ast::Expression& expression, const Context& context) {
  const Nesting nesting(expression.span);
  context.world().spend(1, expression.span);
  switch (expression.kind) {
    case Syntax::integer: return scalar_value({Kind::integer}, literal_in(expression));
    case Syntax::real: return scalar_value({Kind::real}, literal_in(expression));
    case Syntax::boolean: return scalar_value({Kind::boolean}, expression.number);
    case Syntax::string: return context.world().string_value(expression.text);
    case Syntax::reference: return paid_for(read_reference(expression, context), context, expression.span);
    case Syntax::unary: return evaluate_unary(expression, context);
    case Syntax::chain: return evaluate_chain(expression, context);
    case Syntax::conditional: return evaluate_conditional(expression.operands, context, expression.span);
    case Syntax::range: return paid_for(evaluate_range(expression, context), context, expression.span);
    case Syntax::call: return paid_for(evaluate_call(expression, context), context, expression.span);
    case Syntax::array: return evaluate_array(expression, context);
    case Syntax::matrix:
    case Syntax::matrix_row: return evaluate_matrix(expression, context);
    case Syntax::subscripted: return evaluate_subscripted(expression, context);
    case Syntax::partial_function: return bind_inputs(expression, context);
    case Syntax::end:
      if (context.end < 0) fail(expression.span, "'end' has a value only in a subscript");
      return integer_value(context.end);
    case Syntax::tuple: fail(expression.span, "a list in parentheses can only receive the outputs of a function");
    default: fail(expression.span, "a value is needed here");
  }
}

Value evaluate_scalar(const ast::Expression& expression, const Context& context, ElementType type,
                      std::string_view what) {
  Value value = evaluate(expression, context);
  require_fit(value, type, {}, expression.span, what);
  return value;
}

Expr evaluate_condition(const ast::Expression& expression, const Context& context) {
  return evaluate_scalar(expression, context, {Kind::boolean}, "a condition").scalar();
}

int evaluate_whole_number(const ast::Expression& expression, const Context& context, std::string_view what) {
  const Expr number = evaluate_scalar(expression, context, {Kind::integer}, what).scalar();
  if (context.in_function && !context.symbols().can_fix(number)) {
    unsupported(expression.span, concat(what, " that is known only at run time"));
  }
  constexpr double largest = std::numeric_limits<int>::max();
  return static_cast<int>(std::clamp(context.symbols().fix(number, expression.span, what).value(), -largest, largest));
}

std::string text_of(Expr string, const Context& context, ast::Span span) {
  if (context.in_message) return shown(text_with_gaps(string, context, span));
  if (!context.symbols().can_fix(string)) unsupported(span, "a String that is known only at run time");
  const Expr known = context.symbols().fix(string, span, "this String");
  reject_gap(context.world(), known, span);
  return context.world().string_at(known);
}

std::vector<Value> range_parts(const ast::Expression& range, const Context& context) {
  std::vector<Value> parts = evaluate_operands(range, context);
  for (std::size_t k = 0; k < parts.size(); ++k) {
    const Value& part = parts[k];
    if (parts.size() == 3) require_numeric(part, range.operands[k].span);
    if (part.rank() > 0 || part.type.kind == Kind::string || part.type.kind == Kind::record) {
      fail(range.operands[k].span, concat("a range cannot be made of ", describe(part)));
    }
  }
  if (parts.size() == 2) parts.insert(parts.begin() + 1, integer_value(1));
  return parts;
}

Value range_value(std::span<const Value> parts, const Context& context, ast::Span span) {
  Value range{common_type(parts[0], parts[2], span)};
  if (parts[1].type.kind == Kind::real) range.type = parts[1].type;
  std::vector<Expr> known;
  for (const Value& part : parts) {
    if (context.in_function && !context.symbols().can_fix(part.scalar())) {
      unsupported(span, "an array whose size is known only at run time");
    }
    known.push_back(context.symbols().fix(part.scalar(), span, "this range"));
    range.variability = std::max(range.variability, part.variability);
  }
  const double first = known[0].value();
  const double step = known[1].value();
  if (step == 0) fail_for_these_values(span, "the step of this range is 0");
  const bool is_real = range.type.kind == Kind::real;
  const double slack = is_real ? 1e-10 : 0;  // 0:0.1:0.3 ends at 0.3, though 0.3/0.1 rounds to less than 3
  const double count = std::max(0.0, std::floor((known[2].value() - first) / step + slack) + 1);
  if (count > most_scalars) exceed(span, "this range", most_scalars, "elements");
  range.sizes = {static_cast<int>(count)};
  for (int k = 0; k < range.sizes[0]; ++k)
    range.elements.push_back({is_real ? known[0] + k * known[1] : Expr(first + k * step)});
  return range;
}

Value iteration_range(const ast::Iterator& iterator, LoopBody body, const Context& context) {
  if (!iterator.range) return implied_range(iterator, body, context);
  std::optional<Value> all = values_of_type(*iterator.range, context);
  Value range = all ? std::move(*all) : evaluate(*iterator.range, context);
  if (range.rank() != 1) fail(iterator.range->span, concat("a loop needs a vector, but this is ", describe(range)));
  return range;
}

void for_each_iteration(std::span<const ast::Iterator> iterators, LoopBody body, const Context& context,
                        const std::function<void(const Context&)>& visit) {
  if (iterators.empty()) {
    visit(context);
    return;
  }
  for_each_index(iterators[0], body, context,
                 [&](const Context& inner) { for_each_iteration(iterators.subspan(1), body, inner, visit); });
}

Value comprehension(const ast::Expression& body, std::span<const ast::Iterator> iterators, const Context& context) {
  if (iterators.empty()) return evaluate(body, context);
  std::vector<Value> pieces;
  for_each_index(iterators.back(), {.expression = &body}, context, [&](const Context& inner) {
    pieces.push_back(comprehension(body, iterators.first(iterators.size() - 1), inner));
  });
  return stack({static_cast<int>(pieces.size())}, pieces, body.span);
}

void branch_on(Expr condition, const Context& context, ast::Span span, const std::function<void()>& both,
               const std::function<void(bool)>& one) {
  // A recursion would not end if both branches were followed.
  if (!condition.is_constant() && !(context.in_recursion && context.symbols().can_fix(condition))) {
    Effects& effects = *context.effects;
    const std::array counts = {effects.assertions.size(), effects.reinits.size(), effects.terminations.size(),
                               effects.impure_calls.size()};
    try {
      both();
      return;
    } catch (const Fault& fault) {
      if (fault.reach != Fault::Reach::these_values || !context.symbols().can_fix(condition)) throw;
    }
    // The branch taken is about to have its effects again. Those of bindings come only once, so they stay.
    if (&effects != &context.world().binding_effects) {
      effects.assertions.resize(counts[0]);
      effects.reinits.resize(counts[1]);
      effects.terminations.resize(counts[2]);
      effects.impure_calls.resize(counts[3]);
    }
  }
  one(context.symbols().fix(condition, span, "this condition").value() != 0);
}

Expr evaluate_trigger(const ast::Expression& condition, const Context& context) {
  if (context.in_when) fail(condition.span, "a when-clause cannot stand within another");
  if (context.in_function) fail(condition.span, "a function cannot have a when-clause");
  if (context.is_initial) fail(condition.span, "an initial section cannot have a when-clause");
  const Value value = evaluate(condition, context);
  require_fit(value, {Kind::boolean}, value.rank() == 1 ? value.sizes : Sizes(), condition.span, "a condition");
  if (value.variability == Variability::continuous) fail(condition.span, "this condition makes no events to wait for");
  Expr fires = 0;
  const bool is_list = condition.kind == Syntax::array && condition.iterators.empty();
  for (std::size_t k = 0; k < value.elements.size(); ++k) {
    const Expr part = value.elements[k].scalar;
    // Only initial() itself acts at the start. What a function returns for it never becomes true later.
    const ast::Expression& written = is_list ? condition.operands[k] : condition;
    if (part.op() == Op::initial && written.kind == Syntax::call && written.path.back().name != "initial") continue;
    if (part.op() == Op::logical_or && std::ranges::count(part.arguments(), initial()) > 0) {
      context.world().warn(condition.span, "joined by 'or', initial() does not make a when-clause act at the start",
                           "write a list: when {initial(), ...} then");
    }
    fires = fires || (part.op() == Op::sample || part.op() == Op::initial ? part : edge(part));
  }
  return fires;
}

void add_assertion(const Context& context, Expr condition, std::string message, ast::Span span, Severity severity) {
  if ((!context.guard || condition).is(1)) return;
  add_assertion(context, {condition, std::move(message), context.world().origin_of(span), severity});
}

void add_assertion(const Context& context, Assertion assertion) {
  Expr& required = assertion.condition;
  required = !context.guard || required;
  if (context.is_initial && !context.symbols().can_fix(required)) required = !initial() || required;
  if (!required.is(1)) context.effects->assertions.push_back(std::move(assertion));
}

}  // namespace settle::flattening
