#include "compiler/flatten/declarations.h"

#include <algorithm>
#include <array>

#include "compiler/flatten/component.h"
#include "compiler/flatten/evaluate.h"
#include "compiler/flatten/lookup.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

std::vector<std::string> attribute_names(Kind kind) {
  std::vector<std::string> names = {"quantity", "start", "fixed"};
  if (kind != Kind::boolean) names.insert(names.end(), {"min", "max"});
  if (kind == Kind::real) names.insert(names.end(), {"unit", "displayUnit", "nominal", "unbounded", "stateSelect"});
  return names;
}

[[noreturn]] void fail_for_attribute(const Component& component, const std::string& name, ast::Span span,
                                     const std::vector<std::string>& known) {
  fail_unknown(span, concat(describe(component.type->type), " has no attribute ", in_quotes(name)), name, known);
}

/// The attributes that some modification gives. Fails for one that the type does not have.
std::vector<std::string_view> modified_attributes(Component& component) {
  const ElementType type = component.type->type;
  static const std::array all_known = {attribute_names(Kind::real), attribute_names(Kind::boolean),
                                       attribute_names(Kind::integer)};
  const std::vector<std::string>& known = all_known[type.kind == Kind::real ? 0 : type.kind == Kind::boolean ? 1 : 2];
  std::vector<std::string_view> modified;
  const auto add = [&](const std::string& name, ast::Span span) {
    if (std::ranges::count(known, name) == 0) fail_for_attribute(component, name, span, known);
    modified.push_back(name);
  };
  for (const Layer& layer : component.modifier) for_each_modified(layer, std::ref(add));
  for (const Layer& layer : component.type->modifier) for_each_modified(layer, std::ref(add));
  return modified;
}

LoopMethod method_named(const std::string& name, ast::Span span) {
  std::vector<std::string> names(std::begin(loop_method_names), std::end(loop_method_names));
  names[0] = "auto";
  const auto found = std::ranges::find(names, name);
  if (found == names.end())
    fail(span, concat("there is no method \"", name, '"'), concat("the methods are ", list_in_words(names)));
  return static_cast<LoopMethod>(found - names.begin());
}

void read_solver_choices(const Component& component, Declaration& declaration) {
  const ast::Modification* choices = annotation_entry(component.declaration->description.annotation, "__Settle");
  if (choices == nullptr) return;
  const Context context = declaration_context(*component.type_scope);
  for (const ast::Argument& choice : choices->arguments) {
    const std::string name = join(choice.name.parts, ".");
    if (name != "tear" && name != "method")
      fail_unknown(choice.span, concat("__Settle has no entry ", in_quotes(name)), name, {"tear", "method"});
    if (!choice.modification.value) fail(choice.span, concat(in_quotes(name), " needs a value"));
    const ast::Expression& value = *choice.modification.value;
    if (name == "tear") {
      const bool is_torn = context.symbols().fix(evaluate_condition(value, context), value.span, "'tear'").value() != 0;
      declaration.tearing = is_torn ? Tearing::always : Tearing::never;
    } else {
      const Expr text = evaluate_scalar(value, context, {Kind::string}, "'method'").scalar();
      declaration.method = method_named(text_of(text, context, value.span), value.span);
    }
  }
}

bool asks_to_be_evaluated(const Component& component) {
  return component.type->type.kind == Kind::boolean &&
         is_annotated_true(component.declaration->description.annotation, "Evaluate");
}

/// One that does not follow from parameters, or is of no use on this component, counts as the default.
std::vector<StateSelect> state_selections(Component& component) {
  World& world = component.scope->world();
  const Member type = try_lookup(world.root(), "StateSelect", true).member;
  if (component.variability != Variability::continuous || type.entry == nullptr) return {};
  const std::optional<Value> given = attribute_of(component, "stateSelect", resolve(*type.entry).type);
  std::vector<StateSelect> choices;
  for (const Expr choice : given ? scalars_of(*given) : std::vector<Expr>()) {
    const bool is_known = world.symbols.can_fix(choice);
    choices.push_back(is_known ? static_cast<StateSelect>(world.symbols.value_for_now(choice) - 1)
                               : StateSelect::as_default);
  }
  return choices;
}

Role role_of(Component& component, std::size_t offset) {
  switch (component.variability) {
    case Variability::constant: return Role::constant;
    case Variability::parameter:
      if (!is_fixed(component, offset)) return Role::initial_parameter;
      return component.is_final ? Role::constant : Role::parameter;
    default:
      if (is_model_input(component)) return Role::input;
      return component.variability == Variability::discrete ? Role::discrete : Role::continuous;
  }
}

/// The scalars of `value_of`, without the copy that it keeps of a binding.
const Value& given_value(Component& component) {
  const Nesting nesting(component.span());
  const Value* binding = component.value ? component.value.get() : binding_of(component);
  return binding != nullptr ? *binding : value_of(component);
}

Expr element_at(const std::optional<Value>& attribute, std::size_t offset) {
  return attribute ? attribute->elements[offset].scalar : Expr();
}

}  // namespace

void Declarations::declare(Component& component) {
  const ElementType type = component.type->type;
  const int first = world_.symbols.first_of(component);
  const std::vector<std::string_view> modified = modified_attributes(component);
  const auto attribute = [&](std::string_view name, ElementType its_type) {
    return std::ranges::count(modified, name) > 0 ? attribute_of(component, name, its_type) : std::nullopt;
  };
  const std::optional<Value> start = attribute("start", type);
  const std::optional<Value> least = attribute("min", type);
  const std::optional<Value> most = attribute("max", type);
  const std::optional<Value> nominal = attribute("nominal", type);
  const std::optional<Value> unit = attribute("unit", {Kind::string});
  const std::vector<StateSelect> selections =
      std::ranges::count(modified, "stateSelect") > 0 ? state_selections(component) : std::vector<StateSelect>();
  Declaration declaration = typed_declaration(type);
  read_solver_choices(component, declaration);

  const Value* values = nullptr;
  for (std::size_t k = 0, count = element_count(component); k < count; ++k) {
    const int index = first + static_cast<int>(k);
    declaration.role = role_of(component, k);
    declaration.fixed = component.variability > Variability::parameter && is_fixed(component, k);
    if (!selections.empty()) declaration.state_select = selections[k];
    if (unit) declaration.unit = text_of(element_at(unit, k), declaration_context(*component.scope), component.span());
    const bool has_value = declaration.role <= Role::parameter ||
                           (declaration.role == Role::initial_parameter && binding_of(component) != nullptr);
    if (has_value && values == nullptr) values = &given_value(component);
    const Expr value = has_value ? values->elements[k].scalar : Expr();
    if (has_value && asks_to_be_evaluated(component) && world_.symbols.can_fix(symbol(index))) {
      static_cast<void>(world_.symbols.fix(symbol(index), component.span(), in_quotes(component.name())));
    }
    world_.model.variables.resize(world_.symbols.size());
    world_.model.variables[index] = {{},
                                     share(component, declaration),
                                     value,
                                     element_at(start, k),
                                     element_at(least, k),
                                     element_at(most, k),
                                     element_at(nominal, k)};
  }
}

void Declarations::change_role(int index, Role role) {
  Variable& variable = world_.model.variables[index];
  Declaration declaration = world_.model.declaration_of(variable);
  declaration.role = role;
  variable.declaration = share(*world_.symbols[index].component, std::move(declaration));
}

int Declarations::share(const Component& component, Declaration declaration) {
  std::vector<Declaration>& all = world_.model.declarations;
  const Key key{component.declaration,   component.type->type.definition,
                declaration.type,        declaration.role,
                declaration.unit,        declaration.fixed,
                declaration.tearing,     declaration.method,
                declaration.state_select};
  const auto [found, is_new] = numbers_.try_emplace(key, static_cast<int>(all.size()));
  if (is_new) {
    const std::string& description = component.declaration->description.text;
    declaration.place = world_.library.place(component.span());
    declaration.description = description.empty() ? component.original->description.text : description;
    all.push_back(std::move(declaration));
  }
  return found->second;
}

Declaration typed_declaration(ElementType type) {
  Declaration declaration;
  if (type.kind == Kind::integer) declaration.type = Type::integer;
  if (type.kind == Kind::boolean) declaration.type = Type::boolean;
  if (type.kind == Kind::enumeration) {
    declaration.type = Type::enumeration;
    for (const ast::EnumerationLiteral& literal : type.definition->literals)
      declaration.literals.push_back(literal.name);
  }
  return declaration;
}

void check_attribute_names(Component& component) {
  if (!type_of(component).is_primitive()) return;
  static const std::vector<std::string> known = attribute_names(Kind::real);
  const auto check = [&](const std::string& name, ast::Span span) {
    if (std::ranges::count(known, name) == 0) fail_for_attribute(component, name, span, known);
  };
  for (const Layer& layer : full_modifier(component)) for_each_modified(layer, std::ref(check));
}

bool is_model_input(Component& component) {
  if (component.causality != ast::Causality::input || component.is_protected) return false;
  for (const Component* around = component.owner->component; around != nullptr; around = around->owner->component) {
    const ast::Restriction restriction = around->type->restriction;
    if (around->is_protected || (restriction != ast::Restriction::connector && restriction != ast::Restriction::record))
      return false;
  }
  return value_layer(component.modifier, component.name()) == nullptr;
}

int binding_origin(Component& component) {
  World& world = component.scope->world();
  const Layer* layer = value_layer(component.modifier, component.name());
  if (layer == nullptr) return world.origin_of(component.declaration->span);
  if (layer->argument != nullptr)
    return world.origin_of({layer->span.source, layer->span.begin, layer->modification->value->span.end});
  return world.origin_of(layer->modification->value->span, concat(world.one_line(layer->span), " = "));
}

}  // namespace settle::flattening
