#include "runtime/sensitivity/sensitivity.h"

#include "runtime/dynamics/steady_system.h"
#include "runtime/sensitivity/linearization.h"
#include "runtime/steady/subsystem.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// Makes each given symbol an unknown that equals its value plus its offset, if it has one. So dependents follow.
void add_givens(FlatModel& model, const Settings& settings, const ExprMap<Expr>& offsets, EquationSystem& system) {
  ExprMap<Expr> set_values;
  for (const Setting& setting : settings) set_values[setting.symbol] = setting.nominal();
  for (const Expr given : symbols_where(model, is_given)) {
    const Variable& variable = model.variable_of(given);
    const Declaration& declaration = model.declaration_of(given);
    Expr value = variable.value.exists() ? variable.value : default_start(model, given);
    if (set_values.contains(given)) value = set_values.at(given);
    if (offsets.contains(given)) value = value + offsets.at(given);
    system.unknowns.push_back({.atom = given, .discrete = !offsets.contains(given) && declaration.type != Type::real});
    system.equations.push_back({given, value, static_cast<int>(model.origins.size())});
    model.origins.push_back({declaration.place, concat("the value of '", variable.name, "'")});
  }
}

}  // namespace

bool is_adjustable(const FlatModel& model, Expr symbol) {
  const Declaration& declaration = model.declaration_of(symbol);
  return declaration.type == Type::real && (declaration.role == Role::parameter || declaration.role == Role::input);
}

Sensitivity sensitivity_at(const FlatModel& model, const Settings& settings, const Point& point,
                           std::span<const Expr> parameters) {
  Point with_offsets = point;
  std::vector<Expr> drivers;
  ExprMap<Expr> offsets;
  for (const Expr parameter : parameters) {
    drivers.push_back(spare_symbol(model, drivers.size()));
    offsets.emplace(parameter, drivers.back());
    with_offsets.set(drivers.back(), 0);
  }
  FlatModel extended = model;
  EquationSystem system = at_rest(model).system;
  add_givens(extended, settings, offsets, system);
  Linearization linearization(extended, system, drivers, with_offsets);

  Sensitivity sensitivity;
  sensitivity.entries.resize(model.variables.size());
  std::size_t count = 0;
  for (std::size_t number = 0; number < parameters.size() && count <= Sensitivity::most_entries; ++number) {
    const std::vector<double> derivatives = linearization.response_to(number);
    sensitivity.parameters.push_back(parameters[number]);
    for (std::size_t k = 0; k < derivatives.size(); ++k) {
      if (derivatives[k] == 0) continue;
      sensitivity.entries[system.unknowns[k].atom.index()].push_back({number, derivatives[k]});
      ++count;
    }
  }
  sensitivity.obstacles = linearization.obstacles();
  return sensitivity;
}

}  // namespace settle
