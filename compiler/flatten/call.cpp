#include "compiler/flatten/call.h"

#include <algorithm>

#include "compiler/flatten/builtins.h"
#include "compiler/flatten/component.h"
#include "compiler/flatten/connection_graph.h"
#include "compiler/flatten/external_objects.h"
#include "compiler/flatten/kept_call.h"
#include "compiler/flatten/lookup.h"
#include "compiler/flatten/overloading.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

/// The class that is called; null if the name can only be that of a built-in function.
ClassEntry* called_class(const ast::Expression& call, const Context& context) {
  const ast::ReferencePart& first = call.path[0];
  Member member = try_lookup(*context.scope, first.name, call.global).member;
  if (call.path.size() == 1) return context.world().predefined_type(first.name) != nullptr ? nullptr : member.entry;
  if (is_graph_call(call, context)) return nullptr;
  member = lookup(*context.scope, first.name, call.global, first.span).member;
  for (std::size_t k = 1; k < call.path.size(); ++k) {
    Component* component = member.component;
    if (component != nullptr &&
        (type_of(*component).is_primitive() || !sizes_of(*component).empty() || !is_present(*component))) {
      fail(call.path[k - 1].span, concat("no function can be called through ", in_quotes(component->name())));
    }
    member = public_member(component != nullptr ? element_of(*component, 0) : package_of(*member.entry),
                           call.path[k].name, call.path[k].span);
  }
  if (member.entry == nullptr) fail(call.span, concat(in_quotes(call.path.back().name), " is not a function"));
  return member.entry;
}

/// The function that an input holds, if the call names one; else the class that is called, with nothing bound.
Record callee_of(const ast::Expression& call, const Context& context) {
  if (context.in_function && call.path.size() == 1) {
    Component* input = try_lookup(*context.scope, call.path[0].name, call.global).member.component;
    if (input != nullptr && type_of(*input).restriction == ast::Restriction::function) {
      if (const Record* function = function_in(value_of(*input))) return *function;
    }
  }
  return {{}, constructor_or_itself(called_class(call, context))};
}

std::vector<std::string> unbound_names(std::span<Component* const> inputs, const Record& callee) {
  std::vector<std::string> names;
  for (const Component* input : inputs) {
    if (std::ranges::count(callee.fields, input->name(), &Field::name) == 0) names.push_back(input->name());
  }
  return names;
}

Arguments arguments_of(const Call& call, std::span<Component* const> inputs, const Record& callee) {
  const std::vector<const ast::Expression*> written = call.match(unbound_names(inputs, callee), 0);
  Arguments arguments;
  std::size_t next = 0;
  for (const Component* input : inputs) {
    std::optional<Argument>& argument = arguments.emplace_back();
    const auto bound = std::ranges::find(callee.fields, input->name(), &Field::name);
    if (bound != callee.fields.end()) {
      argument = {bound->value, call.span()};
    } else if (const ast::Expression* given = written[next++]) {
      // A function without outputs can only show a String, so no parameter need become structural for it.
      Context context = call.context;
      if (input->type->type.kind == Kind::string && outputs_of(package_of(*callee.function)).empty())
        context.in_message = context.in_message || resolve(*callee.function).restriction == ast::Restriction::function;
      argument = {evaluate(*given, context), given->span};
    }
  }
  return arguments;
}

Value call_builtin(const Call& call) {
  if (is_graph_call(call.syntax, call.context)) return call.context.world().connection_graph->answer(call);
  for (const auto family : {call_math_builtin, call_special_builtin, call_array_builtin}) {
    if (std::optional<Value> value = family(call)) return std::move(*value);
  }
  const ast::ReferencePart& name = call.syntax.path[0];
  if (name.name == "assert" || name.name == "reinit" || name.name == "terminate")
    fail(call.span(), concat(name.name, "() has no value"));
  static_cast<void>(lookup(*call.context.scope, name.name, call.syntax.global, name.span));
  fail(name.span, concat(in_quotes(name.name), " is not a function"));
}

Value literal_at_position(const Call& call, ElementType type) {
  Value value = call.only_value();
  require_fit(value, {Kind::integer}, value.sizes, call.span(), "the position of a literal");
  for (const Expr position : scalars_of(value)) {
    add_assertion(call.context, position >= 1 && position <= static_cast<double>(type.definition->literals.size()),
                  concat(in_quotes(call.name()), " has no literal at this position"), call.span());
  }
  value.type = type;
  return value;
}

/// The sizes over which a function of scalars, say, is applied to arrays; none in an ordinary call.
Sizes spread_sizes(std::span<Component* const> inputs, const Arguments& arguments) {
  Sizes spread;
  for (std::size_t k = 0; k < inputs.size(); ++k) {
    const std::optional<Argument>& argument = arguments[k];
    if (!argument || argument->value.rank() <= inputs[k]->dimensions.size()) continue;
    Sizes extra = argument->value.sizes;
    extra.resize(extra.size() - inputs[k]->dimensions.size());
    if (!spread.empty() && extra != spread)
      fail_for_these_values(argument->span, "the arrays in this call differ in size");
    spread = std::move(extra);
  }
  return spread;
}

Value call_for_each(ClassEntry& function, std::span<Component* const> inputs, const Arguments& arguments,
                    const Sizes& spread, const Call& call) {
  std::vector<Value> results;
  for (std::size_t index = 0, count = count_of(spread, call.span()); index < count; ++index) {
    Arguments pieces(inputs.size());
    for (std::size_t k = 0; k < inputs.size(); ++k) {
      const std::optional<Argument>& whole = arguments[k];
      if (!whole) continue;
      const bool is_spread = whole->value.rank() > inputs[k]->dimensions.size();
      pieces[k] = {is_spread ? piece_of(whole->value, spread.size(), index) : whole->value, whole->span};
    }
    std::vector<Value> outputs = call_function(function, std::move(pieces), call);
    if (outputs.size() != 1)
      fail(call.span(), "only a function with one output can be applied to each element of an array");
    require_assigned(outputs[0], call);
    results.push_back(std::move(outputs[0]));
  }
  return stack(spread, results, call.span());
}

std::vector<Value> outputs_for(ClassEntry& callee, std::span<Component* const> inputs, Arguments arguments,
                               const Call& call) {
  const Sizes spread = spread_sizes(inputs, arguments);
  if (spread.empty()) return call_function(callee, std::move(arguments), call);
  return {call_for_each(callee, inputs, arguments, spread, call)};
}

std::vector<Value> outputs_of(const Call& call) {
  const Record callee = callee_of(call.syntax, call.context);
  ClassEntry* entry = callee.function;
  if (entry == nullptr) return {call_builtin(call)};
  const ResolvedClass& resolved = resolve(*entry);
  if (resolved.type.kind == Kind::enumeration) return {literal_at_position(call, resolved.type)};
  if (resolved.is_primitive() ||
      (resolved.restriction != ast::Restriction::function && resolved.restriction != ast::Restriction::record)) {
    fail(call.span(), concat(in_quotes(call.name()), " is not a function"));
  }
  if (resolved.is_partial)
    fail_for_these_values(call.span(), concat(in_quotes(call.name()), " is partial, so it cannot be called"));
  if (std::optional<Value> record = overloaded_constructor(resolved.type, call)) return {std::move(*record)};
  const std::vector<Component*> inputs = inputs_of(package_of(*entry), resolved.restriction);
  return outputs_for(*entry, inputs, arguments_of(call, inputs, callee), call);
}

Value first_output(std::vector<Value> outputs, const Call& call) {
  if (outputs.empty()) fail(call.span(), concat(in_quotes(call.name()), " has no output"));
  require_assigned(outputs[0], call);
  return std::move(outputs[0]);
}

}  // namespace

Value evaluate_call(const ast::Expression& call, const Context& context) {
  return first_output(outputs_of({call, context}), {call, context});
}

Value call_by_values(ClassEntry& function, Arguments arguments, const Context& context, ast::Span span) {
  ast::Expression syntax;
  syntax.kind = ast::Expression::Kind::call;
  syntax.span = span;
  syntax.path.push_back({span, function.definition->name, {}});
  const Call call{syntax, context};
  const std::vector<Component*> inputs = inputs_of(package_of(function), ast::Restriction::function);
  return first_output(outputs_for(function, inputs, std::move(arguments), call), call);
}

void for_each_output(const ast::Expression& tuple, const ast::Expression& call, const Context& context,
                     const std::function<void(const ast::Expression&, const Value&)>& visit) {
  if (call.kind != ast::Expression::Kind::call) fail(call.span, "only a function call can give a list of outputs");
  const std::vector<Value> outputs = outputs_of({call, context});
  if (tuple.operands.size() > outputs.size()) {
    fail(tuple.span, concat(in_quotes(call.path.back().name), " has only ", counted(outputs.size(), "output")));
  }
  for (std::size_t k = 0; k < tuple.operands.size(); ++k) {
    const ast::Expression& entry = tuple.operands[k];
    if (entry.kind == ast::Expression::Kind::omitted) continue;
    if (entry.kind != ast::Expression::Kind::reference) fail(entry.span, "only a variable can receive an output");
    require_assigned(outputs[k], {call, context});
    visit(entry, outputs[k]);
  }
}

Value bind_inputs(const ast::Expression& partial, const Context& context) {
  const Call call{partial, context};
  Record callee = callee_of(partial, context);
  if (callee.function == nullptr || resolve(*callee.function).restriction != ast::Restriction::function)
    fail(partial.span, concat(in_quotes(call.name()), " is not a function that is declared in a class"));
  const std::vector<Component*> inputs = inputs_of(package_of(*callee.function), ast::Restriction::function);
  Arguments arguments = arguments_of(call, inputs, callee);
  callee.fields.clear();
  for (std::size_t k = 0; k < inputs.size(); ++k) {
    if (std::optional<Argument>& argument = arguments[k])
      callee.fields.push_back({inputs[k]->name(), std::move(argument->value)});
  }
  const ast::Class& definition = *callee.function->definition;
  return function_value(definition, std::move(callee));
}

void run_call(const ast::Expression& call, const Context& context) {
  if (called_class(call, context) == nullptr && run_builtin_statement({call, context})) return;
  static_cast<void>(outputs_of({call, context}));
}

}  // namespace settle::flattening
