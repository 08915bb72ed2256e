#include "compiler/flatten/component.h"

#include <algorithm>

#include "compiler/flatten/buses.h"
#include "compiler/flatten/evaluate.h"
#include "compiler/flatten/external_objects.h"
#include "compiler/flatten/reference.h"
#include "compiler/flatten/string_variables.h"
#include "runtime/model/settings.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

using Purpose = Instance::Purpose;

constexpr int size_unknown = -1;
constexpr int size_being_found = -2;

/// The part of `whole` that `steps` lead to.
Value share_of(const Value& whole, std::span<const Step> steps, const Layer& layer) {
  const ast::Span span = layer.modification->value->span;
  if (steps.empty()) return whole;
  if (!steps[0].field.empty()) {
    if (whole.type.kind != Kind::record || whole.rank() > 0) {
      fail(span, concat("one record is needed here, but this is ", describe(whole)));
    }
    const Element& element = whole.elements[0];
    const Value& field = element.record->fields[field_position(whole, element, steps[0].field, span)].value;
    Value share = share_of(field, steps.subspan(1), layer);
    share.variability = whole.variability;
    return share;
  }
  std::size_t rank = 0;
  std::size_t index = 0;
  for (; rank < steps.size() && steps[rank].field.empty(); ++rank) {
    if (layer.each && whole.rank() == 0) continue;
    if (rank == whole.rank() || whole.sizes[rank] != steps[rank].size) {
      fail(span, concat("this modifies ", counted(steps[rank].size, "component"), ", but is ", describe(whole)),
           "to give every component the same value, write 'each' before the name");
    }
    index = index * steps[rank].size + steps[rank].index;
  }
  return share_of(piece_of(whole, std::min(rank, whole.rank()), index), steps.subspan(rank), layer);
}

Value evaluate_layer(const Layer& layer) {
  const ast::Expression& expression = *layer.modification->value;
  auto& shared = layer.scope->shared_values;
  if (const auto known = shared.find(&expression); known != shared.end())
    return share_of(known->second, layer.steps, layer);
  Value whole = evaluate(expression, declaration_context(*layer.scope));
  if (layer.steps.empty()) return whole;
  // A scalar for each element is evaluated for each, since it may be an unknown of its own.
  if (layer.each && whole.rank() == 0 && whole.type.kind != Kind::record) return share_of(whole, layer.steps, layer);
  return share_of(shared.emplace(&expression, std::move(whole)).first->second, layer.steps, layer);
}

/// The binding before its sizes are checked, since they may come from it.
const Value* unchecked_binding(Component& component) {
  if (component.binding) return component.binding.get();
  const Layer* layer = value_layer(component.modifier, component.name());
  if (layer == nullptr) return nullptr;
  if (component.is_binding) {
    fail(component.span(), concat("the value of ", in_quotes(component.flat_name()), " depends on itself"));
  }
  const Temporarily binding(component.is_binding, true);
  component.binding = std::make_unique<Value>(evaluate_layer(*layer));
  return component.binding.get();
}

int size_from_value(Component& component, std::size_t dimension) {
  if (const Value* binding = unchecked_binding(component)) {
    if (binding->rank() == component.dimensions.size()) return binding->sizes[dimension];
    if (binding->elements.empty()) return 0;
    fail(component.span(),
         concat(in_quotes(component.name()), " has ", counted(component.dimensions.size(), "dimension"),
                ", but its value is ", describe(*binding)));
  }
  if (component.owner->purpose == Purpose::call) return 0;
  const Modifier start = member_modifier(component.modifier, "start");
  if (const Layer* layer = value_layer(start, "start"); layer != nullptr && component.type->is_primitive()) {
    const Value value = evaluate_layer(*layer);
    if (value.rank() == component.dimensions.size()) return value.sizes[dimension];
  }
  fail(component.span(),
       concat("the size of ", in_quotes(component.flat_name()), " is left open, and it has no value"));
}

int find_size(Component& component, std::size_t dimension) {
  const auto [written, scope] = component.dimensions[dimension];
  if (written->kind == ast::Expression::Kind::colon) return size_from_value(component, dimension);
  const Context context = declaration_context(*scope);
  const std::optional<Value> all = values_of_type(*written, context);
  component.subscript_kinds.resize(component.dimensions.size());
  component.subscript_kinds[dimension] = all ? all->type.kind : Kind::integer;
  if (all) return all->sizes[0];
  const int size = evaluate_whole_number(*written, context, "a size");
  if (size < 0)
    fail_for_these_values(written->span, concat("the size of ", in_quotes(component.flat_name()), " is ", size));
  return size;
}

void reject_containment(const Component& component) {
  constexpr int most_repeats = 100;  // a conditional component or an empty array may end the recursion
  int repeats = 0;
  for (const Component* around = &component; around != nullptr; around = around->owner->component) {
    if (around->declaration == component.declaration && ++repeats > most_repeats) {
      throw Fault(component.span(),
                  concat(in_quotes(component.type->core->definition->name), " contains itself without end"), {},
                  Fault::Reach::fatal);
    }
  }
}

void check_variability(const Component& component, const Layer& layer, const Value& binding) {
  if (component.owner->purpose == Purpose::call || layer.is_field) return;
  if (component.variability > Variability::parameter || binding.variability <= component.variability) return;
  const bool is_constant = component.variability == Variability::constant;
  fail(layer.modification->value->span,
       concat(in_quotes(component.flat_name()), is_constant ? " is a constant, but this is not constant"
                                                            : " is a parameter, but this can change over time"));
}

Value default_value(Component& component) {
  if (is_external_object(*component.type))
    fail(component.span(), concat("the external object ", in_quotes(component.flat_name()), " is never constructed"));
  if (!component.type->is_primitive()) return whole_value(component);
  if (component.owner->purpose == Purpose::call) {
    Value value = start_of(component);
    if (component.owner->component == nullptr) std::ranges::fill(value.elements, Element());
    return value;
  }
  const std::string name = in_quotes(component.flat_name());
  if (element_count(component) == 0) return start_of(component);
  if (component.variability == Variability::constant)
    fail(component.span(), concat("the constant ", name, " has no value"));
  if (component.variability > Variability::parameter) return string_from_sections(component);
  component.scope->world().warn(component.span(),
                                concat("the parameter ", name, " has no value, so its start value is used"));
  return start_of(component);
}

}  // namespace

bool is_present(Component& component) {
  const ast::Expression* condition = component.original->condition.get();
  if (condition == nullptr) return component.is_present.value_or(true);
  if (!component.is_present) {
    if (component.is_testing_presence) fail(condition->span, "this condition depends on the component that it guards");
    const Temporarily testing(component.is_testing_presence, true);
    const Expr truth = evaluate_condition(*condition, declaration_context(*component.scope));
    component.is_present = component.scope->world().symbols.fix(truth, condition->span, "this condition").value() != 0;
  }
  return *component.is_present;
}

bool has_open_size(const Component& component) {
  return std::ranges::any_of(component.dimensions,
                             [](Dimension each) { return each.size->kind == ast::Expression::Kind::colon; });
}

int size_of(Component& component, std::size_t dimension) {
  type_of(component);
  component.sizes.resize(component.dimensions.size(), size_unknown);
  if (component.sizes[dimension] == size_being_found) {
    fail(component.span(), concat("the size of ", in_quotes(component.flat_name()), " depends on itself"));
  }
  if (component.sizes[dimension] == size_unknown) {
    const int size = [&] {
      const Temporarily finding(component.sizes[dimension], size_being_found);
      return find_size(component, dimension);
    }();
    component.sizes[dimension] = size;
  }
  return component.sizes[dimension];
}

const Sizes& sizes_of(Component& component) {
  type_of(component);
  for (std::size_t k = 0; k < component.dimensions.size(); ++k) static_cast<void>(size_of(component, k));
  return component.sizes;
}

std::size_t element_count(Component& component) {
  return sizes_of(component).empty() ? 1 : count_of(component.sizes, component.span(), in_quotes(component.name()));
}

Instance& element_of(Component& component, std::size_t offset) {
  if (component.elements.empty()) component.elements.resize(element_count(component));
  if (component.elements[offset]) return *component.elements[offset];
  const Instance& owner = *component.owner;
  if (owner.purpose != Purpose::call && ++owner.world->component_count > most_components) {
    exceed(component.span(), "the model", most_components, "components");
  }
  reject_containment(component);
  auto element = std::make_unique<Instance>();
  element->world = owner.world;
  element->purpose = owner.purpose;
  element->call = owner.call;
  element->component = &component;
  element->prefix = concat(component.flat_name(), subscript_text(component.sizes, offset), '.');
  expand(*element, *component.type->core, element_modifier(full_modifier(component), component.sizes, offset));
  if (is_bus(*element)) open_bus(*element);
  component.elements[offset] = std::move(element);
  return *component.elements[offset];
}

bool is_substituted(Component& component) {
  const ResolvedClass& type = type_of(component);
  if (type.restriction == ast::Restriction::function)
    return component.is_argument || value_layer(component.modifier, component.name()) != nullptr;
  if (!type.is_primitive()) return component.is_argument || is_external_object(type);
  if (component.owner->purpose != Purpose::model || type.type.kind == Kind::string) return true;
  return component.variability == Variability::constant &&
         (type.type.kind != Kind::real || !component.dimensions.empty());
}

const Value* binding_of(Component& component) {
  const ResolvedClass& type = type_of(component);
  const Value* binding = unchecked_binding(component);
  if (binding == nullptr || component.is_argument) return binding;
  const Layer& layer = *value_layer(component.modifier, component.name());
  if (!converts(binding->type, type.type) || binding->sizes != sizes_of(component) || !type.is_primitive()) {
    require_fit(*binding, type.type, sizes_of(component), layer.modification->value->span,
                concat("the value of ", in_quotes(component.flat_name())));
  }
  check_variability(component, layer, *binding);
  return binding;
}

void pass_argument(Component& component, Value argument, ast::Span span) {
  const ResolvedClass& type = type_of(component);
  if (argument.rank() != component.dimensions.size() && !argument.elements.empty()) {
    fail(span, concat(in_quotes(component.name()), " has ", counted(component.dimensions.size(), "dimension"),
                      ", but this is ", describe(argument)));
  }
  if (const bool needs_function = type.restriction == ast::Restriction::function;
      needs_function != (function_in(argument) != nullptr))
    fail(span, concat(in_quotes(component.name()), needs_function ? " must be a function" : " cannot be a function"));
  require_fit(argument, type.type, argument.sizes, span, in_quotes(component.name()));
  component.binding = std::make_unique<Value>(std::move(argument));
  component.is_argument = true;
}

const Value& value_of(Component& component) {
  if (component.value) return *component.value;
  const Nesting nesting(component.span());
  const Value* binding = binding_of(component);
  Value value = binding != nullptr ? *binding : default_value(component);
  if (component.type->is_primitive()) value.type = component.type->type;
  if (value.type.kind == Kind::string && value.rank() == 0 && component.owner->purpose == Purpose::model) {
    World& world = component.scope->world();
    if (const std::string* text = world.symbols.override_of(component, component.flat_name()))
      value = world.string_value(std::string(without_quotes(*text)));
  }
  if (component.owner->purpose != Purpose::call && !is_external_object(*component.type))
    value.variability = component.variability;
  if (!component.value) component.value = std::make_unique<Value>(std::move(value));
  return *component.value;
}

std::optional<Value> attribute_of(Component& component, std::string_view name, ElementType type) {
  Modifier modifier;
  const ResolvedClass& declared = type_of(component);
  for (const Layer& layer : component.modifier) add_attribute_layers(modifier, layer, name, 0);
  for (const Layer& layer : declared.modifier) {
    add_attribute_layers(modifier, layer, name, component.dimensions.size() - declared.dimensions.size());
  }
  check_final(modifier, name);
  const Layer* layer = value_layer(modifier, name);
  if (layer == nullptr) return std::nullopt;

  const ast::Span span = layer->modification->value->span;
  const Sizes& sizes = sizes_of(component);
  World& world = component.scope->world();
  const int serial_number = world.serial_number;
  Value given = evaluate_layer(*layer);
  const bool is_for_each = given.rank() == 0 && (layer->each || type.kind == Kind::string);
  const Sizes wanted(is_for_each ? sizes.end() : sizes.begin() + static_cast<long>(layer->first_dimension),
                     sizes.end());
  if (given.rank() == 0 && !wanted.empty()) {
    fail(span, concat(in_quotes(component.name()), " is an array, but this is one value"),
         concat("write 'each ", name, '\''));
  }
  require_fit(given, type, wanted, span, in_quotes(name));
  if (given.variability > Variability::parameter) fail(span, concat(in_quotes(name), " must not change over time"));

  const bool is_uncertain = world.serial_number != serial_number;
  Value result{type, given.variability, sizes};
  result.elements.reserve(element_count(component));
  for (const std::size_t count = element_count(component); result.elements.size() < count;) {
    if (is_uncertain && !result.elements.empty()) given = evaluate_layer(*layer);  // each is its own unknown
    result.elements.insert(result.elements.end(), given.elements.begin(), given.elements.end());
  }
  return result;
}

bool is_fixed(Component& component, std::size_t offset) {
  if (!component.knows_fixed) {
    if (const std::optional<Value> given = attribute_of(component, "fixed", {Kind::boolean})) {
      std::vector<bool> fixed;
      for (const Element& element : given->elements) {
        fixed.push_back(component.scope->world().symbols.fix(element.scalar, component.span(), "'fixed'").value() != 0);
      }
      component.fixed = std::make_unique<std::vector<bool>>(std::move(fixed));
    }
    component.knows_fixed = true;
  }
  return component.fixed ? (*component.fixed)[offset] : component.variability <= Variability::parameter;
}

Value start_of(Component& component) {
  const ElementType type = type_of(component).type;
  if (component.owner->purpose != Purpose::call) {
    if (std::optional<Value> start = attribute_of(component, "start", type)) return std::move(*start);
  }
  const Element first{type.kind == Kind::enumeration ? 1 : 0};
  return {type, Variability::constant, sizes_of(component), std::vector(element_count(component), first)};
}

}  // namespace settle::flattening
