#include "compiler/flatten/overloading.h"

#include <algorithm>
#include <array>

#include "compiler/flatten/arrays.h"
#include "compiler/flatten/call.h"
#include "compiler/flatten/reference.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

using ast::Operator;
using Functions = std::vector<ClassEntry*>;

constexpr ast::Expression::Operation addition{Operator::add};

std::string name_of(Operator op) {
  static constexpr std::array names = {"'+'", "'-'",  "'*'",  "'/'",  "'^'",   "'<'",  "'<='",
                                       "'>'", "'>='", "'=='", "'<>'", "'and'", "'or'", "'not'"};
  return names.at(static_cast<std::size_t>(op));
}

/// The `operator function` of that name, or the functions in the `operator`.
Functions functions_of(ElementType record, const std::string& name, World& world) {
  const auto known = world.operator_records.find(record.definition);
  if (known == world.operator_records.end()) return {};
  ClassEntry* entry = find_member(package_of(*known->second).scope, name).entry;
  if (entry == nullptr) return {};
  if (resolve(*entry).restriction == ast::Restriction::function) return {entry};
  Functions functions;
  Scope& scope = package_of(*entry).scope;
  for (const std::string& member : member_names(scope)) {
    ClassEntry* function = find_member(scope, member).entry;
    if (function != nullptr && !function->is_protected && std::ranges::count(functions, function) == 0)
      functions.push_back(function);
  }
  return functions;
}

std::vector<Component*> inputs_of(ClassEntry& function) {
  return inputs_of(package_of(function), ast::Restriction::function);
}

ElementType output_type(ClassEntry& function) {
  const std::vector<Component*> outputs = outputs_of(package_of(function));
  if (outputs.size() != 1) {
    fail(function.definition->name_span,
         concat(in_quotes(function.definition->name), " defines an operator, so it must have one output"));
  }
  return outputs[0]->type->type;
}

/// An argument whose input is not yet known.
struct Operand {
  Value value;
  ast::Span span;
  std::string_view name = {};  ///< empty if it is positional
};

/// How well an argument suits an input, from best to worst.
enum class Fit { exact, as_real, for_each, none };

Fit fit_of(const Value& value, const Component& input) {
  const ElementType wanted = input.type->type;
  const bool is_nominal = is_operator_record(wanted) || is_operator_record(value.type);
  if (is_nominal ? wanted.definition != value.type.definition : !converts(value.type, wanted)) return Fit::none;
  if (value.rank() != input.dimensions.size())
    return value.rank() > input.dimensions.size() ? Fit::for_each : Fit::none;
  return wanted.kind == value.type.kind ? Fit::exact : Fit::as_real;
}

struct Match {
  ClassEntry* function;
  Arguments arguments;
  Fit fit = Fit::exact;  ///< of the worst argument
};

Match match(ClassEntry& function, std::span<const Operand> operands) {
  const std::vector<Component*> inputs = inputs_of(function);
  Match result{&function, Arguments(inputs.size())};
  for (std::size_t k = 0; k < operands.size(); ++k) {
    const Operand& operand = operands[k];
    const std::size_t position =
        operand.name.empty() ? k : std::ranges::find(inputs, operand.name, &Component::name) - inputs.begin();
    if (position >= inputs.size() || result.arguments[position]) return {&function, {}, Fit::none};
    result.fit = std::max(result.fit, fit_of(operand.value, *inputs[position]));
    result.arguments[position] = Argument{operand.value, operand.span};
  }
  for (std::size_t k = 0; k < inputs.size(); ++k) {
    if (!result.arguments[k] && value_layer(inputs[k]->modifier, inputs[k]->name()) == nullptr) result.fit = Fit::none;
  }
  return result;
}

[[noreturn]] void fail_as_ambiguous(const ClassEntry& first, const ClassEntry& second, ast::Span span) {
  Fault fault(span, concat("this could mean either ", full_name(first), " or ", full_name(second)));
  fault.notes = {{first.definition->name_span, "this is the first"},
                 {second.definition->name_span, "this is the second"}};
  throw Fault(std::move(fault));
}

/// Picks among overloaded functions, and calls them, for one place in the model.
class Overloads {
 public:
  Overloads(const Context& context, ast::Span span) : context_(context), span_(span) {}

  /// Nothing if no function fits at least as well as `worst`.
  [[nodiscard]] std::optional<Value> try_call(const Functions& functions, std::span<const Operand> operands,
                                              Fit worst = Fit::as_real) const {
    std::vector<Match> matches;
    for (ClassEntry* function : functions) {
      if (Match found = match(*function, operands); found.fit <= worst) matches.push_back(std::move(found));
    }
    if (matches.empty()) return std::nullopt;
    std::ranges::stable_sort(matches, {}, &Match::fit);
    if (matches.size() > 1 && matches[0].fit == matches[1].fit)
      fail_as_ambiguous(*matches[0].function, *matches[1].function, span_);
    return call(std::move(matches[0]));
  }

  /// Within one of them, the record's name means its default constructor.
  [[nodiscard]] Functions constructors(ElementType record) const {
    const std::vector<const ast::Class*>& calls = context_.world().calls;
    Functions all = functions(record, "'constructor'");
    for (ClassEntry* function : all) {
      if (output_type(*function).definition != record.definition) {
        fail(function->definition->name_span, concat("the output of this constructor must be ", describe(record)));
      }
    }
    std::erase_if(all, [&](ClassEntry* function) { return !calls.empty() && calls.back() == function->definition; });
    return all;
  }

  [[nodiscard]] Value zero(ElementType record) const {
    std::optional<Value> result = try_call(functions(record, "'0'"), {});
    if (!result) fail(span_, concat(describe(record), " has no operator '0'"));
    return std::move(*result);
  }

  [[nodiscard]] Value unary(Operator op, const Value& operand) const {
    if (op == Operator::add || operand.elements.empty()) return operand;
    const std::array operands = {Operand{operand, span_}};
    std::optional<Value> result = try_call(functions(operand.type, name_of(op)), operands, Fit::for_each);
    if (!result) fail(span_, concat("no operator ", name_of(op), " takes one ", describe(operand)));
    return std::move(*result);
  }

  [[nodiscard]] Value binary(ast::Expression::Operation operation, const Value& left, const Value& right) const {
    const bool has_array = left.rank() > 0 || right.rank() > 0;
    if (!operation.elementwise || !has_array) {
      if (std::optional<Value> result = try_binary(operation.op, left, right, Fit::as_real)) return std::move(*result);
    }
    if (has_array && goes_by_elements(operation, left, right)) return by_elements(operation.op, left, right);
    if (has_array && operation.op == Operator::multiply && left.rank() == 2 && right.rank() <= 2)
      return matrix_product(left, right);
    // Only the record can say whether a scalar product conjugates, so a vector of numbers is converted for it.
    if (has_array && operation.op == Operator::multiply) {
      if (std::optional<Value> result = try_binary(operation.op, left, right, Fit::for_each)) return std::move(*result);
    }
    fail(span_, concat("no operator ", name_of(operation.op), " takes ", describe(left), " and ", describe(right)));
  }

  [[nodiscard]] Value sum(const Value& terms) const {
    const Sizes sizes(terms.sizes.begin() + 1, terms.sizes.end());
    if (terms.sizes[0] == 0) return stack(sizes, std::vector(count_of(sizes, span_), zero(terms.type)), span_);
    Value total = piece_of(terms, 1, 0);
    for (int k = 1; k < terms.sizes[0]; ++k) total = binary(addition, total, piece_of(terms, 1, k));
    return total;
  }

  [[nodiscard]] Functions functions(ElementType record, const std::string& name) const {
    return functions_of(record, name, context_.world());
  }

 private:
  [[nodiscard]] Value call(Match match) const {
    static_cast<void>(output_type(*match.function));
    return call_by_values(*match.function, std::move(match.arguments), context_, span_);
  }

  /// The functions of both operands, as they are or else with one operand given to a constructor.
  [[nodiscard]] std::optional<Value> try_binary(Operator op, const Value& left, const Value& right,
                                                Fit worst_conversion) const {
    Functions all = functions(left.type, name_of(op));
    if (right.type.definition != left.type.definition)
      std::ranges::copy(functions(right.type, name_of(op)), std::back_inserter(all));
    const std::array operands = {Operand{left, span_}, Operand{right, span_}};
    if (std::optional<Value> result = try_call(all, operands)) return result;
    std::optional<Match> chosen;
    for (ClassEntry* function : all) {
      for (std::size_t side = 0; side < operands.size(); ++side) {
        Match found = match_converted(*function, operands, side, worst_conversion);
        if (found.fit > Fit::as_real) continue;
        if (chosen) fail_as_ambiguous(*chosen->function, *function, span_);
        chosen = std::move(found);
      }
    }
    return chosen ? std::optional(call(std::move(*chosen))) : std::nullopt;
  }

  [[nodiscard]] Match match_converted(ClassEntry& function, std::array<Operand, 2> operands, std::size_t side,
                                      Fit worst_conversion) const {
    const std::vector<Component*> inputs = inputs_of(function);
    const std::size_t other = 1 - side;
    std::optional<Value> converted;
    if (inputs.size() >= operands.size() && fit_of(operands[other].value, *inputs[other]) <= Fit::as_real)
      converted = try_call(constructors(inputs[side]->type->type), {&operands[side], 1}, worst_conversion);
    if (!converted) return {&function, {}, Fit::none};
    operands[side].value = std::move(*converted);
    return match(function, operands);
  }

  static bool goes_by_elements(ast::Expression::Operation operation, const Value& left, const Value& right) {
    if (operation.elementwise) return true;
    switch (operation.op) {
      case Operator::add:
      case Operator::subtract:
      case Operator::logical_and:
      case Operator::logical_or: return left.rank() == right.rank();
      case Operator::multiply: return left.rank() == 0 || right.rank() == 0;
      case Operator::divide: return right.rank() == 0;
      default: return false;
    }
  }

  [[nodiscard]] Value by_elements(Operator op, const Value& left, const Value& right) const {
    if (left.rank() > 0 && right.rank() > 0) require_same_sizes(left, right, span_);
    const Value& shape = left.rank() > 0 ? left : right;
    const auto element = [](const Value& value, std::size_t k) {
      return piece_of(value, value.rank(), value.rank() > 0 ? k : 0);
    };
    std::vector<Value> results;
    results.reserve(shape.elements.size());
    for (std::size_t k = 0; k < shape.elements.size(); ++k)
      results.push_back(binary({op}, element(left, k), element(right, k)));
    return stacked(shape.sizes, results, left, right);
  }

  [[nodiscard]] Value matrix_product(const Value& left, const Value& right) const {
    if (left.sizes[1] != right.sizes[0])
      fail_for_these_values(span_, concat(describe(left), " cannot be multiplied by ", describe(right)));
    Sizes sizes = right.sizes;
    sizes[0] = left.sizes[0];
    const Value columns = right.rank() == 2 ? transposed(right) : stack({1}, {&right, 1}, span_);
    std::vector<Value> results;
    for (int row = 0; row < left.sizes[0]; ++row) {
      for (int column = 0; column < columns.sizes[0]; ++column)
        results.push_back(sum(by_elements(Operator::multiply, piece_of(left, 1, row), piece_of(columns, 1, column))));
    }
    return stacked(sizes, results, left, right);
  }

  /// An empty result takes the type of the operand that is a record.
  [[nodiscard]] Value stacked(const Sizes& sizes, std::span<const Value> results, const Value& left,
                              const Value& right) const {
    Value result = stack(sizes, results, span_);
    if (results.empty()) result.type = is_operator_record(left.type) ? left.type : right.type;
    return result;
  }

  const Context& context_;
  ast::Span span_;
};

std::vector<Operand> operands_of(std::span<const ast::Expression> written, const Context& context) {
  std::vector<Operand> operands;
  for (const ast::Expression& each : written) {
    const bool is_named = each.kind == ast::Expression::Kind::named_argument;
    const ast::Expression& argument = is_named ? each.operands[0] : each;
    operands.push_back({evaluate(argument, context), argument.span, is_named ? each.text : std::string_view()});
  }
  return operands;
}

}  // namespace

bool is_operator_record(ElementType type) {
  return type.kind == Kind::record && type.definition->is_operator &&
         type.definition->restriction == ast::Restriction::record;
}

Value overloaded_unary(Operator op, const Value& operand, const Context& context, ast::Span span) {
  return Overloads(context, span).unary(op, operand);
}

Value overloaded_binary(ast::Expression::Operation operation, const Value& left, const Value& right,
                        const Context& context, ast::Span span) {
  return Overloads(context, span).binary(operation, left, right);
}

Value overloaded_sum(const Value& terms, const Context& context, ast::Span span) {
  return Overloads(context, span).sum(terms);
}

std::optional<Value> overloaded_constructor(ElementType record, const Call& call) {
  if (!is_operator_record(record) || !call.syntax.iterators.empty()) return std::nullopt;
  const Overloads overloads(call.context, call.span());
  const Functions constructors = overloads.constructors(record);
  if (constructors.empty()) return std::nullopt;
  return overloads.try_call(constructors, operands_of(call.syntax.operands, call.context), Fit::for_each);
}

std::optional<Value> overloaded_string(const Value& first, const Call& call) {
  if (!is_operator_record(first.type)) return std::nullopt;
  std::vector<Operand> operands = operands_of(std::span(call.syntax.operands).subspan(1), call.context);
  operands.insert(operands.begin(), {first, call.syntax.operands[0].span});
  const Overloads overloads(call.context, call.span());
  const Functions functions = overloads.functions(first.type, "'String'");
  const bool is_known = std::ranges::all_of(scalars_of(first), &Expr::is_constant);
  if (call.context.in_message && !is_known)
    return call.context.world().string_value(concat('{', call.context.world().one_line(operands[0].span), '}'));
  std::optional<Value> text = overloads.try_call(functions, operands);
  if (!text) fail(call.span(), concat("no operator 'String' of ", describe(first), " takes these arguments"));
  require_fit(*text, {Kind::string}, {}, call.span(), "the output of 'String'");
  return text;
}

void check_flow_record(Instance& flow) {
  const ast::Span span = flow.component->span();
  Effects ignored;
  const Context context{.scope = flow.component->scope, .effects = &ignored};
  const Overloads overloads(context, span);
  const Value a = record_of(flow);
  const Value b = map_scalars(a, [](Expr member) { return pre(member); });  // any other unknowns would do
  const std::vector<Expr> first = scalars_of(a);
  const std::vector<Expr> second = scalars_of(b);
  const auto require = [&](const Value& result, const std::function<bool(Expr, std::size_t)>& is_plain) {
    const std::vector<Expr> members = scalars_of(result);
    for (std::size_t k = 0; k < first.size(); ++k) {
      if (members.size() != first.size() || !is_plain(members[k], k))
        unsupported(span, "a flow whose operators '+', '-' and '0' do not work member by member");
    }
  };
  require(overloads.binary(addition, a, b),
          [&](Expr total, std::size_t k) { return total == first[k] + second[k] || total == second[k] + first[k]; });
  require(overloads.unary(Operator::subtract, a), [&](Expr negated, std::size_t k) { return negated == -first[k]; });
  require(overloads.zero(a.type), [](Expr zero, std::size_t) { return zero.is(0); });
}

}  // namespace settle::flattening
