#include "compiler/flatten/function.h"

#include <algorithm>

#include "compiler/flatten/algorithm.h"
#include "compiler/flatten/component.h"
#include "compiler/flatten/external.h"
#include "compiler/flatten/reference.h"
#include "compiler/flatten/restrictions.h"
#include "compiler/flatten/unit_check.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

/// Is it declared empty, or a record whose members all have defaults?
bool needs_no_value(Component& input) {
  if (type_of(input).restriction == ast::Restriction::function || has_open_size(input)) return false;
  if (element_count(input) == 0) return true;
  return !input.type->is_primitive() && std::ranges::all_of(components_of(element_of(input, 0)), [](Component* member) {
    return value_layer(member->modifier, member->name()) != nullptr || needs_no_value(*member);
  });
}

/// Returns the greatest variability among the arguments.
Variability pass_arguments(std::span<Component* const> inputs, Arguments& arguments, const Call& call) {
  Variability variability = Variability::constant;
  for (std::size_t k = 0; k < inputs.size(); ++k) {
    std::optional<Argument>& argument = arguments[k];
    if (!argument) continue;
    variability = std::max(variability, argument->value.variability);
    pass_argument(*inputs[k], std::move(argument->value), argument->span);
  }
  // Sizes and defaults may refer to any other input.
  for (std::size_t k = 0; k < inputs.size(); ++k) {
    Component& input = *inputs[k];
    if (const std::optional<Argument>& argument = arguments[k]) {
      require_fit(*input.binding, input.type->type, sizes_of(input), argument->span, in_quotes(input.name()));
    } else if (value_layer(input.modifier, input.name()) == nullptr && !needs_no_value(input)) {
      call.fail_for_missing(input.name());
    }
  }
  return variability;
}

/// `Settle.between` and its like, whose bodies only give other tools the nominal value.
std::optional<Value> uncertain_value(Instance& function, std::span<Component* const> inputs) {
  const ClassEntry& entry = *function.scope.entry;
  if (entry.enclosing->definition().name != "Settle") return std::nullopt;
  const std::string name = full_name(entry);
  const bool is_number = name == "Settle.between" && inputs.size() == 3;
  const bool is_curve = (name == "Settle.increasing" || name == "Settle.decreasing") && inputs.size() == 4;
  const bool is_surface = name == "Settle.monotone" && inputs.size() == 3;
  if (!is_number && !is_curve && !is_surface) return std::nullopt;
  std::vector<Expr> x;
  for (Component* input : inputs) {
    require_fit(value_of(*input), {Kind::real}, {}, input->span(), in_quotes(input->name()));
    x.push_back(value_of(*input).scalar());
  }
  const Expr serial = ++function.world->serial_number;
  if (is_number) return scalar_value({Kind::real}, between(x[2], x[0], x[1], serial));
  // Its inputs act through the edges alone, so it is a band whose own argument stands still.
  if (is_surface) return scalar_value({Kind::real}, increasing(x[2], x[0], x[1], 0.0, serial));
  return scalar_value({Kind::real},
                      (name == "Settle.increasing" ? increasing : decreasing)(x[3], x[1], x[2], x[0], serial));
}

/// The scope that has the algorithm or the external clause, if any has.
Scope* body_of(Instance& function) {
  Scope* body = nullptr;
  for (Scope* scope : scopes_of(function)) {
    const ast::Class& definition = scope->definition();
    for (const ast::Section& section : definition.sections) {
      if (!section.is_algorithm || section.is_initial) fail(section.span, "a function can have only a plain algorithm");
      if (body != nullptr) fail(section.span, "a function can have only one algorithm");
      body = scope;
    }
    if (definition.external) body = scope;
  }
  return body;
}

std::vector<Value> run_body(Instance& function, std::span<Component* const> inputs, const Call& call) {
  if (std::optional<Value> uncertain = uncertain_value(function, inputs)) return {std::move(*uncertain)};
  Scope* body = body_of(function);
  if (body != nullptr && body->definition().external) return call_external(*body, components_of(function), call);
  Store store;
  if (body != nullptr) {
    const std::vector<ast::Clause>& statements = body->definition().sections[0].clauses;
    const std::vector<Target> targets = targets_in(statements);
    for (Component* component : components_of(function)) {
      type_of(*component);
      const auto is_named = [&](const Target& target) { return target.reference->path[0].name == component->name(); };
      const bool can_change =
          component->causality != ast::Causality::input && component->variability > Variability::parameter;
      if (can_change && std::ranges::any_of(targets, is_named)) store.push_back({component, value_of(*component)});
    }
    store = execute(statements, std::move(store), declaration_context(*body));
  }
  std::vector<Value> outputs;
  for (Component* output : outputs_of(function)) {
    const auto assigned = std::ranges::find(store, output, &Assigned::component);
    outputs.push_back(assigned != store.end() ? assigned->value : value_of(*output));
  }
  return outputs;
}

/// A function that `settle fit` wrote says how far its band can be trusted.
void note_fitted_band(const ast::Class& callee, const Call& call) {
  const ast::Modification* fit = annotation_entry(callee.description.annotation, "__Settle_fit");
  if (fit == nullptr) return;
  const ast::Modification* version = annotation_entry(*fit, "version");
  if (version == nullptr || !version->value || (version->value->number != 1 && version->value->number != 2))
    unsupported(call.span(), concat("the format version of the fitted function ", in_quotes(callee.name)));
  const ast::Modification* note = annotation_entry(*fit, "note");
  if (note != nullptr && note->value) call.context.world().warn(call.span(), note->value->text);
}

Context inner_context(const ast::Class& callee, const Call& call) {
  const std::vector<const ast::Class*>& calls = call.context.world().calls;
  if (calls.size() == most_call_depth) {
    unsupported(call.span(), concat("recursion whose depth is known only at run time, or exceeds the limit of ",
                                    most_call_depth, " calls"));
  }
  return {.effects = call.context.effects,
          .guard = call.context.guard,
          .makes_events = call.context.makes_events && generates_events(callee),
          .in_function = true,
          .in_recursion = std::ranges::count(calls, &callee) > 0,
          .is_momentary = call.context.is_momentary,
          .in_message = call.context.in_message,
          .is_initial = call.context.is_initial};
}

}  // namespace

bool generates_events(const ast::Class& function) {
  return is_annotated_true(function.description.annotation, "GenerateEvents");
}

std::vector<Component*> inputs_of(Instance& callee, ast::Restriction restriction) {
  std::vector<Component*> inputs = components_of(callee);
  if (restriction == ast::Restriction::function) {
    for (Component* variable : inputs) check_function_variable(*variable);
  }
  std::erase_if(inputs, [&](Component* component) {
    type_of(*component);
    if (restriction == ast::Restriction::function) return component->causality != ast::Causality::input;
    const bool is_settled = component->is_final || component->variability == Variability::constant;
    return component->is_protected || (is_settled && value_layer(component->modifier, component->name()) != nullptr);
  });
  return inputs;
}

std::vector<Component*> outputs_of(Instance& function) {
  std::vector<Component*> outputs = components_of(function);
  std::erase_if(outputs, [](Component* component) {
    type_of(*component);
    return component->causality != ast::Causality::output;
  });
  return outputs;
}

std::vector<Value> inline_call(ClassEntry& callee, Arguments arguments, const Call& call) {
  const Nesting nesting(call.span());
  World& world = call.context.world();
  world.spend(steps_per_call, call.span());
  const ResolvedClass& resolved = resolve(callee);
  const Context context = inner_context(*resolved.core->definition, call);
  note_fitted_band(*resolved.core->definition, call);
  std::vector<const ast::Class*> calls = world.calls;
  calls.push_back(resolved.core->definition);
  const Temporarily calling(world.calls, std::move(calls));

  const std::size_t earlier_assertions = context.effects->assertions.size();
  Instance instance;
  instance.world = &world;
  instance.purpose = Instance::Purpose::call;
  instance.call = &context;
  expand(instance, *resolved.core, resolved.modifier);
  const std::vector<Component*> inputs = inputs_of(instance, resolved.restriction);
  const Variability variability = pass_arguments(inputs, arguments, call);
  std::vector<Value> outputs = resolved.restriction == ast::Restriction::record ? std::vector{record_of(instance)}
                                                                                : run_body(instance, inputs, call);
  for (Value& output : outputs) {
    const bool is_held = context.makes_events && output.type.kind != Kind::real && output.type.kind != Kind::record;
    output.variability = is_held ? std::min(variability, Variability::discrete) : variability;
  }
  if (resolved.restriction != ast::Restriction::record)
    exempt_from_unit_check(world, outputs, std::span(context.effects->assertions).subspan(earlier_assertions));
  return outputs;
}

void require_assigned(const Value& output, const Call& call) {
  if (!is_complete(output))
    fail_for_these_values(call.span(), concat(in_quotes(call.name()), " leaves its output without a value"));
}

}  // namespace settle::flattening
