#include "runtime/verify/controller.h"

#include <algorithm>
#include <ranges>

#include "runtime/support/text.h"

namespace settle::verifying {
namespace {

void add_control_equation(FlatModel& model, Expr variable, Expr value) {
  model.equations.push_back({variable, value, static_cast<int>(model.origins.size())});
  model.origins.push_back({model.place, "the controller"});
}

void add_relay(FlatModel& model, Expr subject, const Relay& relay) {
  const Expr is_on = symbol(static_cast<int>(model.variables.size()));
  model.variables.push_back({.name = concat("relay ", is_on.index()),
                             .declaration = static_cast<int>(model.declarations.size()),
                             .start = relay.starts_on ? 1.0 : 0.0});
  model.declarations.push_back({.place = model.place, .role = Role::discrete, .type = Type::boolean, .fixed = true});
  const Expr turns_on = edge(event(relay.side < 0 ? subject <= relay.on : subject >= relay.on));
  const Expr turns_off = edge(event(relay.side < 0 ? subject >= relay.off : subject <= relay.off));
  add_control_equation(model, is_on, select(turns_on, 1.0, select(turns_off, 0.0, pre(is_on))));
}

void make_discrete(FlatModel& model, Expr input) {
  Declaration declaration = model.declaration_of(input);
  declaration.role = Role::discrete;
  model.variables[input.index()].declaration = static_cast<int>(model.declarations.size());
  model.declarations.push_back(std::move(declaration));
}

}  // namespace

std::vector<Reading> relays_of(const Controller& controller) {
  std::vector<Reading> relays;
  for (const ControlLaw& law : controller) {
    for (const ControlRule& rule : law.rules) {
      for (const Reading& reading : rule.guard) {
        if (reading.relay && std::ranges::count(relays, reading) == 0) relays.push_back(reading);
      }
    }
  }
  return relays;
}

std::size_t count_readings(const Controller& controller) {
  std::size_t count = 0;
  for (const ControlLaw& law : controller) {
    for (const ControlRule& rule : law.rules) count += rule.guard.size();
  }
  return count;
}

FlatModel closed_loop(FlatModel plant, const Controller& controller) {
  const std::vector<Reading> relays = relays_of(controller);
  const auto first_relay = std::ssize(plant.variables);
  for (const Reading& each : relays) {
    if (each.relay) add_relay(plant, each.subject, *each.relay);
  }
  const auto is_boolean = [&](Expr atom) { return plant.declaration_of(symbol_under(atom)).type == Type::boolean; };
  const auto truth_of = [&](const Reading& reading) {
    if (reading.relay)
      return symbol(static_cast<int>(first_relay + (std::ranges::find(relays, reading) - relays.begin())));
    if (!is_boolean(reading.subject)) return equal(reading.subject, reading.value);
    return reading.value == 0 ? !reading.subject : reading.subject;
  };
  for (const ControlLaw& law : controller) {
    Expr value = law.otherwise;
    for (const ControlRule& rule : std::views::reverse(law.rules)) {
      Expr holds = 1.0;
      for (const Reading& reading : rule.guard) holds = holds && truth_of(reading);
      value = !is_boolean(law.input) ? select(holds, rule.value, value)
              : rule.value == 0      ? !holds && value
                                     : holds || value;
    }
    make_discrete(plant, law.input);
    add_control_equation(plant, law.input, value);
  }
  return plant;
}

}  // namespace settle::verifying
