#include "runtime/api/instance.h"

#include <cmath>

#include "runtime/program/recorded_simulator.h"
#include "runtime/support/text.h"

namespace settle::api {

Instance::Instance(Declare declare) {
  const Graph::Scope scope(graph);
  simulator = recorded_simulator(declare);
  variables = symbols_where(model, [](Role role) { return !is_given(role); });
  parameter_count = model.variables.size() - variables.size();
}

Setting Instance::setting(std::size_t parameter, double low, double high) const {
  if (parameter >= parameter_count) throw UsageError(concat("there is no parameter number ", parameter));
  const Variable& variable = model.variables[parameter];
  const Declaration& declaration = model.declaration_of(variable);
  const Expr target =
      is_settable(declaration.role) ? symbol(static_cast<int>(parameter)) : settable_symbol(model, variable.name);
  const bool fits = declaration.type == Type::real ? std::isfinite(low) && std::isfinite(high) && low <= high
                                                   : low == high && parse_value(model, target, shortest_digits(low));
  if (!fits) throw UsageError(concat("'", variable.name, "' cannot be ", low, low == high ? "" : concat(" to ", high)));
  return {target, low, high};
}

Settings Instance::settings_from(std::span<const Given> given) const {
  if (given.size() != parameter_count)
    throw UsageError(concat("the model has ", counted(parameter_count, "parameter")));
  Settings settings;
  for (std::size_t k = 0; k < given.size(); ++k) {
    if (given[k].is_set) settings.push_back(setting(k, given[k].low, given[k].high));
  }
  return settings;
}

Outcome outcome_of_exception() {
  try {
    throw;
  } catch (const InputError& error) {
    return {Status::wrong_model, error.what()};
  } catch (const UsageError& error) {
    return {Status::wrong_argument, error.what()};
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& error) {
    return {Status::no_full_answer, error.what()};
  }
}

}  // namespace settle::api
