#include "runtime/bounds/steady_bounds.h"

#include <algorithm>

#include "runtime/bounds/formulation.h"
#include "runtime/expression/tape.h"
#include "runtime/model/blocks.h"
#include "runtime/model/steady_system.h"
#include "runtime/steady/ladder.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

std::vector<Expr> inputs_of(const FlatModel& model) {
  return symbols_where(model, [](Role role) { return role == Role::input; });
}

void check_structure(const FlatModel& model, const SteadySystem& steady) {
  const EquationSystem& system = steady.system;
  const int unknowns = static_cast<int>(system.unknowns.size());
  if (system.equations.size() < system.unknowns.size()) {
    throw InputError(model.place, concat("bounds with ", counted(system.equations.size(), "equation"), " for ",
                                         counted(unknowns, "unknown"), " are not supported"));
  }
  if (maximum_matching(incidence_of(system), unknowns).is_perfect()) return;
  if (!steady.states.empty() && system.equations.size() == system.unknowns.size()) {
    throw InputError(model.place, "bounds on a model whose steady state depends on its start values are not supported");
  }
  // This names the equations at fault.
  static_cast<void>(sort_into_blocks(model, system));
}

std::vector<SymbolValue> discrete_inputs(const FlatModel& model, const Settings& settings, const Point& givens) {
  std::vector<SymbolValue> values;
  for (const Expr input : inputs_of(model)) {
    const Declaration& declaration = model.declaration_of(input);
    if (declaration.type == Type::real) continue;
    if (setting_of(settings, input) == nullptr) {
      const std::string name = name_of(model, input);
      throw InputError(declaration.place, concat("bounds over all values of the input '", name, "' are not supported"),
                       concat("choose one with --set ", name, "=VALUE"));
    }
    values.push_back({input, givens[input]});
  }
  return values;
}

std::vector<Diagnostic> warnings_about_inputs(const FlatModel& model, const Settings& settings, const Point& givens) {
  std::vector<Diagnostic> warnings;
  for (const Expr input : inputs_of(model)) {
    const Variable& variable = model.variable_of(input);
    if (variable.min.exists() || variable.max.exists() || setting_of(settings, input) != nullptr) continue;
    warnings.push_back(
        {.place = model.declaration_of(input).place,
         .message = concat("the input '", variable.name, "' has no min or max, so it is held at ", givens[input]),
         .severity = Severity::warning});
  }
  return warnings;
}

/// The nominal steady state, or the nearest thing to one.
std::vector<double> first_guess(const FlatModel& model, const EquationSystem& system, const Formulation& formulation,
                                Point point) {
  Ladder(model, system, {.is_steady_state = true}).solve(point);
  return evaluate(formulation.meanings, point);
}

std::vector<int> wanted_columns(const Formulation& formulation) {
  std::vector<int> columns;
  for (const Quantity& quantity : formulation.quantities) columns.push_back(quantity.column);
  std::ranges::sort(columns);
  columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
  return columns;
}

std::vector<SymbolRange> ranges_by_symbol(const FlatModel& model, const Formulation& formulation, const Ranges& ranges,
                                          double gap) {
  std::vector<Quantity> uncertain = formulation.quantities;
  std::erase_if(uncertain, [&](const Quantity& quantity) { return !is_given(model.role_of(quantity.symbol)); });
  std::vector<SymbolRange> result;
  for (const auto& [symbol, column, sign] : formulation.quantities) {
    const Range& range = ranges.columns[column];
    const End low_end{column, sign};
    SymbolRange& entry = result.emplace_back(
        SymbolRange{symbol, low_end.values_for(range.outer), low_end.values_for(range.inner), range.is_within(gap)});
    if (range.inner.is_empty() || is_given(model.role_of(symbol))) continue;
    for (int side = 0; side < 2; ++side) {
      const std::vector<double>& witness = *range.witnesses[sign > 0 ? side : 1 - side];
      for (const Quantity& cause : uncertain) {
        entry.reached_at[side].push_back({cause.symbol, cause.sign * witness[cause.column]});
      }
    }
  }
  return result;
}

}  // namespace

SteadyBounds bound_steady_states(const FlatModel& model, const Settings& settings, const RangeOptions& options) {
  const Point givens = given_values(model, settings);
  const SteadySystem steady = at_rest(model);
  check_structure(model, steady);
  std::vector<SymbolValue> discrete = discrete_inputs(model, settings, givens);

  Formulation formulation = formulate(model, steady.system, settings);
  // Redundant balances mean a conserved quantity, and then the start values choose among the solutions.
  formulation.problem.redundancy_is_harmless = steady.states.empty();
  const Ranges ranges = find_ranges(formulation.problem, wanted_columns(formulation),
                                    first_guess(model, steady.system, formulation, givens), options);

  SteadyBounds bounds{ranges.outcome, {}, ranges.boxes, warnings_about_inputs(model, settings, givens)};
  if (ranges.outcome != RangeOutcome::no_solution) {
    bounds.modes.push_back({std::move(discrete), ranges_by_symbol(model, formulation, ranges, options.gap)});
  }
  return bounds;
}

}  // namespace settle
