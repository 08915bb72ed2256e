#include "compiler/flatten/partial_derivative.h"

#include <algorithm>

#include "runtime/expression/differentiate.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

void collect_inputs(const Scope& scope, std::vector<const ast::EnumerationLiteral*>& inputs) {
  for (const auto& base : scope.bases) collect_inputs(*base, inputs);
  if (scope.definition().form != ast::Class::Form::derivative) return;
  for (const ast::EnumerationLiteral& input : scope.definition().literals) inputs.push_back(&input);
}

std::size_t position_of(const ast::EnumerationLiteral& named, std::span<Component* const> inputs) {
  const auto found = std::ranges::find(inputs, named.name, &Component::name);
  if (found == inputs.end()) fail(named.span, concat("the function has no input ", in_quotes(named.name)));
  if ((*found)->type->type.kind != Kind::real || !(*found)->dimensions.empty())
    fail(named.span,
         concat("a function can be differentiated only by a scalar Real, which ", in_quotes(named.name), " is not"));
  return static_cast<std::size_t>(found - inputs.begin());
}

}  // namespace

std::vector<const ast::EnumerationLiteral*> differentiated_inputs(ClassEntry& function) {
  std::vector<const ast::EnumerationLiteral*> inputs;
  collect_inputs(package_of(function).scope, inputs);
  return inputs;
}

std::vector<Value> call_partial_derivative(ClassEntry& function, Arguments arguments, const Call& call) {
  // A default may follow another input, and would be differentiated along with it.
  if (!std::ranges::all_of(arguments, &std::optional<Argument>::has_value))
    unsupported(call.span(), "leaving out an argument of a function that is defined by der()");
  static_cast<void>(inline_call(function, arguments, call));  // for its checks and its assertions

  Symbols& symbols = call.context.symbols();
  const std::vector<Component*> inputs = inputs_of(package_of(function), ast::Restriction::function);
  ExprMap<Expr> actual_values;
  std::vector<Expr> variables;
  for (const ast::EnumerationLiteral* named : differentiated_inputs(function)) {
    Expr& argument = arguments[position_of(*named, inputs)]->value.elements[0].scalar;
    if (!actual_values.contains(argument)) {
      const Expr placeholder = symbols.open_local();
      actual_values.emplace(placeholder, std::exchange(argument, placeholder));
    }
    variables.push_back(argument);
  }
  Effects ignored;
  Context context = call.context;
  context.effects = &ignored;
  std::vector<Value> outputs = inline_call(function, std::move(arguments), {call.syntax, context});
  for (const Expr placeholder : variables) symbols.close_local(placeholder);

  Rewriter at_arguments = substitution(actual_values);
  for (Value& output : outputs) {
    require_assigned(output, call);
    if (output.type.kind != Kind::real)
      fail(call.span(), concat("only Real outputs have a derivative, but one is ", describe(output)));
    output = map_scalars(std::move(output), [&](Expr scalar) {
      for (const Expr variable : variables) scalar = derivative(scalar, variable);
      return at_arguments(scalar);
    });
  }
  return outputs;
}

}  // namespace settle::flattening
