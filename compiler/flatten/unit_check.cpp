#include "compiler/flatten/unit_check.h"

#include <algorithm>

#include "compiler/units/conflicts.h"

namespace settle::flattening {
namespace {

void exempt_elements(World& world, const Value& value) {
  for (const Element& element : value.elements) {
    exempt_from_unit_check(world, element.scalar);
    if (!element.record) continue;
    for (const Field& field : element.record->fields) exempt_elements(world, field.value);
  }
}

}  // namespace

void exempt_if_scaled_by_one(World& world, const Value& other, const Value& factor) {
  const auto is_one = [](const Element& element) { return element.scalar.is(1) || element.scalar.is(-1); };
  if (std::ranges::any_of(factor.elements, is_one)) exempt_elements(world, other);
}

void exempt_from_unit_check(World& world, Expr result) {
  if (!result.exists() || result.is_constant()) return;
  // A sign in front may be dropped as well.
  const bool is_negation = result.op() == Op::negate || result.op() == Op::logical_not;
  world.exempt_from_units.insert(is_negation ? result[0] : result);
}

void exempt_from_unit_check(World& world, std::span<const Value> outputs, std::span<const Assertion> assertions) {
  for (const Value& output : outputs) exempt_elements(world, output);
  for (const Assertion& assertion : assertions) exempt_from_unit_check(world, assertion.condition);
}

void check_units(World& world) {
  world.unit_conflicts = units::find_conflicts(world.model, world.exempt_from_units, [&](int index) {
    const Component& parameter = *world.symbols[index].component;
    const Layer* layer = value_layer(parameter.modifier, parameter.name());
    return world.library.place(layer != nullptr ? layer->modification->value->span : parameter.span());
  });
}

}  // namespace settle::flattening
