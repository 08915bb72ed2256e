#include <algorithm>
#include <utility>

#include "compiler/syntax/tree_builder.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

using ast::Expression;
using ast::Operator;
using Kind = Expression::Kind;

/// From the loosest to the tightest.
enum class Level { range, disjunction, conjunction, negation, relation, sum, product, power, primary };

Level tighter(Level level) { return static_cast<Level>(static_cast<int>(level) + 1); }

struct OperatorToken {
  Level level;
  Expression::Operation operation = {};
};

OperatorToken operator_token(const antlr4::Token* token) {
  switch (token->getType()) {
    case Grammar::OR: return {Level::disjunction, {Operator::logical_or}};
    case Grammar::AND: return {Level::conjunction, {Operator::logical_and}};
    case Grammar::NOT: return {Level::negation, {Operator::logical_not}};
    case Grammar::LESS: return {Level::relation, {Operator::less}};
    case Grammar::LESS_EQUAL: return {Level::relation, {Operator::less_equal}};
    case Grammar::GREATER: return {Level::relation, {Operator::greater}};
    case Grammar::GREATER_EQUAL: return {Level::relation, {Operator::greater_equal}};
    case Grammar::SAME: return {Level::relation, {Operator::equal}};
    case Grammar::DIFFERENT: return {Level::relation, {Operator::not_equal}};
    case Grammar::PLUS: return {Level::sum, {Operator::add}};
    case Grammar::MINUS: return {Level::sum, {Operator::subtract}};
    case Grammar::DOT_PLUS: return {Level::sum, {Operator::add, true}};
    case Grammar::DOT_MINUS: return {Level::sum, {Operator::subtract, true}};
    case Grammar::STAR: return {Level::product, {Operator::multiply}};
    case Grammar::SLASH: return {Level::product, {Operator::divide}};
    case Grammar::DOT_STAR: return {Level::product, {Operator::multiply, true}};
    case Grammar::DOT_SLASH: return {Level::product, {Operator::divide, true}};
    case Grammar::CARET: return {Level::power, {Operator::power}};
    case Grammar::DOT_CARET: return {Level::power, {Operator::power, true}};
    default: return {Level::range};
  }
}

Expression node(Kind kind, ast::Span span, std::vector<Expression> operands = {}) {
  return {.kind = kind, .span = span, .operands = std::move(operands)};
}

Expression wrapped(Kind kind, ast::Span span, Expression operand) {
  Expression outer = node(kind, span);
  outer.operands.push_back(std::move(operand));
  return outer;
}

}  // namespace

/// Groups the flat run of operands and operators that the grammar gives, by Modelica's precedence.
class TreeBuilder::OperatorReader {
 public:
  OperatorReader(TreeBuilder& builder, const Grammar::SimpleExpressionContext& context)
      : builder_(builder), context_(context) {
    move_to(0);
  }

  /// Reads on for as long as the operators bind at least as tightly as `loosest`.
  Expression read(Level loosest) {
    const antlr4::Token* first = negation_ ? negation_ : sign_ ? sign_ : first_of_primary();
    Expression left = read_prefixed(loosest);
    while (const antlr4::Token* token = next_operator()) {
      const Level level = operator_token(token).level;
      if (level < loosest) break;
      left = read_chain(std::move(left), level);
      left.span = builder_.span(first, operand().stop);
    }
    return left;
  }

 private:
  const Grammar::OperandContext& operand() const { return *context_.operands[index_]; }

  const antlr4::Token* first_of_primary() const {
    const antlr4::Token* prefix = operand().sign ? operand().sign : operand().negation;
    return prefix ? builder_.tokens_.after(prefix) : operand().start;
  }

  const antlr4::Token* next_operator() const {
    return index_ < context_.operators.size() ? context_.operators[index_] : nullptr;
  }

  void move_to(std::size_t index) {
    index_ = index;
    negation_ = operand().negation;
    sign_ = operand().sign;
  }

  Expression read_prefixed(Level loosest) {
    const antlr4::Token* prefix = std::exchange(negation_ ? negation_ : sign_, nullptr);
    if (prefix == nullptr) return builder_.primary(operand());
    const auto [level, operation] = operator_token(prefix);
    if (level < loosest) {
      const std::string symbol = builder_.text(prefix);
      const std::string previous = builder_.text(builder_.tokens_.before(prefix));
      builder_.errors_.add(builder_.tokens_.span(prefix), concat("'", symbol, "' cannot follow '", previous, "'"),
                           concat("put parentheses around the '", symbol, "' and what it applies to"));
    }
    Expression inner = read(tighter(level));
    Expression unary = wrapped(Kind::unary, builder_.span(prefix, operand().stop), std::move(inner));
    unary.operators.push_back(operation);
    return unary;
  }

  Expression read_chain(Expression first, Level level) {
    Expression chain = node(level == Level::range ? Kind::range : Kind::chain, {});
    chain.operands.reserve(2);
    chain.operands.push_back(std::move(first));
    for (const antlr4::Token* token = next_operator(); token && operator_token(token).level == level;
         token = next_operator()) {
      check_repetition(token, level, chain.operands.size());
      if (level != Level::range) chain.operators.push_back(operator_token(token).operation);
      move_to(index_ + 1);
      chain.operands.push_back(read(tighter(level)));
    }
    return chain;
  }

  void check_repetition(const antlr4::Token* token, Level level, std::size_t operands_before) {
    const ast::Span span = builder_.tokens_.span(token);
    if (level == Level::power && operands_before > 1) {
      builder_.errors_.add(span, "a power of a power needs parentheses", "write (a^b)^c or a^(b^c)");
    } else if (level == Level::relation && operands_before > 1) {
      builder_.errors_.add(span, "comparisons cannot be chained", "write a < b and b < c");
    } else if (level == Level::range && operands_before > 2) {
      builder_.errors_.add(span, "a range has at most three parts", "write first:last or first:step:last");
    }
  }

  TreeBuilder& builder_;
  const Grammar::SimpleExpressionContext& context_;
  std::size_t index_ = 0;
  /// The prefixes of the current operand that are still unread.
  const antlr4::Token* negation_ = nullptr;
  const antlr4::Token* sign_ = nullptr;
};

Expression TreeBuilder::expression(const Grammar::SimpleExpressionContext& context) {
  return OperatorReader(*this, context).read(Level::range);
}

Expression TreeBuilder::expression(const Grammar::ExpressionContext& context) {
  if (context.cases.empty()) return expression(*context.value);
  Expression conditional = node(Kind::conditional, span(context), expressions(context.cases));
  conditional.operands.push_back(expression(*context.value));
  return conditional;
}

std::unique_ptr<Expression> TreeBuilder::optional_expression(const Grammar::ExpressionContext* context) {
  return context ? std::make_unique<Expression>(expression(*context)) : nullptr;
}

std::vector<Expression> TreeBuilder::expressions(std::span<Grammar::ExpressionContext* const> contexts) {
  std::vector<Expression> result;
  result.reserve(contexts.size());
  for (const auto* context : contexts) result.push_back(expression(*context));
  return result;
}

Expression TreeBuilder::primary(const Grammar::OperandContext& context) {
  if (context.literal) return literal(context.literal);
  if (context.grouped) return parentheses(*context.grouped);
  if (context.array) return array(*context.array);
  if (context.matrix) return matrix(*context.matrix);
  if (context.path) return context.call ? call(reference(*context.path), *context.call) : reference(*context.path);
  Expression keyword = node(Kind::reference, tokens_.span(context.function));
  keyword.path.push_back({keyword.span, text(context.function)});
  return call(std::move(keyword), *context.call);
}

Expression TreeBuilder::literal(const antlr4::Token* token) {
  const ast::Span place = tokens_.span(token);
  const std::size_t type = token->getType();
  if (type == Grammar::STRING)
    return {.kind = Kind::string, .span = place, .text = string_value(token, in_annotation_)};
  if (type == Grammar::TRUE || type == Grammar::FALSE) {
    return {.kind = Kind::boolean, .span = place, .number = type == Grammar::TRUE ? 1.0 : 0.0};
  }
  if (type == Grammar::END) {
    if (!in_subscript_) errors_.add(place, "'end' has a value only inside a subscript");
    return node(Kind::end, place);
  }
  const std::optional<double> number = parse_number(tokens_.text(token));
  if (!number) errors_.add(place, "this number is too large or too small for a Real");
  return {.kind = type == Grammar::INTEGER ? Kind::integer : Kind::real,
          .span = place,
          .number = number.value_or(0),
          .text = text(token)};
}

std::string TreeBuilder::string_value(const antlr4::Token* token, bool lenient) {
  constexpr std::string_view escapes = "'\"?\\abfnrtv";
  constexpr std::string_view meanings = "'\"?\\\a\b\f\n\r\t\v";
  const std::string_view quoted = tokens_.text(token);
  std::string value;
  for (std::uint32_t i = 1; i + 1 < quoted.size(); ++i) {
    const std::size_t escape = quoted[i] == '\\' ? escapes.find(quoted[i + 1]) : std::string_view::npos;
    if (escape != std::string_view::npos) {
      value += meanings[escape];
      ++i;
      continue;
    }
    if (quoted[i] == '\\' && !lenient) {
      const ast::Span whole = tokens_.span(token);
      errors_.add({whole.source, whole.begin + i, whole.begin + i + 1}, "this backslash starts no known escape",
                  "write \\\\ for a backslash");
    }
    value += quoted[i];
  }
  return value;
}

Expression TreeBuilder::reference(const Grammar::ReferenceContext& context) {
  Expression result{.kind = Kind::reference, .global = context.global != nullptr, .span = span(context)};
  result.path.reserve(context.parts.size());
  for (const auto* part : context.parts) {
    result.path.push_back({tokens_.span(part->identifier), text(part->identifier), subscripts(part->subscripts)});
  }
  return result;
}

Expression TreeBuilder::parentheses(const Grammar::ParenthesesContext& context) {
  std::vector<Expression> items;
  items.reserve(context.slots.size());
  for (const auto* slot : context.slots) {
    items.push_back(slot->value ? expression(*slot->value) : node(Kind::omitted, tokens_.span(slot->start)));
  }
  const bool is_tuple = items.size() > 1 || items.front().kind == Kind::omitted;
  Expression inner = is_tuple ? node(Kind::tuple, span(context), std::move(items)) : std::move(items.front());
  if (context.subscripts == nullptr) return inner;
  Expression outer = node(Kind::subscripted, span(context), subscripts(context.subscripts));
  outer.operands.insert(outer.operands.begin(), std::move(inner));
  return outer;
}

Expression TreeBuilder::array(const Grammar::ArrayConstructorContext& context) {
  Expression result = node(Kind::array, span(context));
  if (context.items) result.operands = expressions(context.items->items);
  result.iterators = iterators(context.indices);
  if (result.operands.empty() && !in_annotation_) {
    errors_.add(result.span, "an array needs at least one element", "write fill(0, 0) for an empty one");
  }
  if (context.indices && result.operands.size() > 1) {
    errors_.add(result.operands[1].span, "only one expression can stand before 'for'");
  }
  return result;
}

Expression TreeBuilder::matrix(const Grammar::MatrixConstructorContext& context) {
  Expression result = node(Kind::matrix, span(context));
  for (const auto* row : context.rows) {
    result.operands.push_back(node(Kind::matrix_row, span(*row), expressions(row->items)));
  }
  return result;
}

Expression TreeBuilder::call(Expression function, const Grammar::CallArgumentsContext& context) {
  function.kind = Kind::call;
  function.span.end = tokens_.span(context.stop).end;
  function.operands.reserve(context.arguments.size());
  bool after_named = false;
  for (const auto* argument : context.arguments) {
    if (after_named && argument->identifier == nullptr) {
      errors_.add(span(*argument), "an argument without a name cannot follow a named one");
    }
    after_named = argument->identifier != nullptr;
    function.operands.push_back(call_argument(*argument));
  }
  function.iterators = iterators(context.indices);
  if (context.indices && (function.operands.size() > 1 || after_named)) {
    errors_.add(function.operands.back().span, "only one expression, without a name, can stand before 'for'");
  }
  return function;
}

Expression TreeBuilder::call_argument(const Grammar::CallArgumentContext& context) {
  Expression value;
  if (context.value) {
    value = expression(*context.value);
  } else {
    value = node(Kind::reference, tokens_.span(tokens_.before(context.function->start)));
    value.global = context.function->global != nullptr;
    for (const auto* part : context.function->parts) value.path.push_back({tokens_.span(part), text(part)});
    value = call(std::move(value), *context.bound);
    value.kind = Kind::partial_function;
    if (!value.operands.empty() && value.operands.front().kind != Kind::named_argument) {
      errors_.add(value.operands.front().span, "an argument that is bound in advance needs its name");
    }
  }
  if (context.identifier == nullptr) return value;
  Expression named = wrapped(Kind::named_argument, span(context), std::move(value));
  named.text = text(context.identifier);
  return named;
}

std::vector<Expression> TreeBuilder::subscripts(const Grammar::SubscriptListContext* context) {
  std::vector<Expression> result;
  if (context == nullptr) return result;
  const bool was_in_subscript = std::exchange(in_subscript_, true);
  result.reserve(context->subscripts.size());
  for (const auto* subscript : context->subscripts) {
    result.push_back(subscript->value ? expression(*subscript->value) : node(Kind::colon, span(*subscript)));
  }
  in_subscript_ = was_in_subscript;
  return result;
}

std::vector<ast::Iterator> TreeBuilder::iterators(const Grammar::IteratorListContext* context) {
  std::vector<ast::Iterator> result;
  if (context == nullptr) return result;
  for (const auto* iterator : context->iterators) {
    result.push_back({span(*iterator), text(iterator->identifier), optional_expression(iterator->range)});
  }
  return result;
}

}  // namespace settle
