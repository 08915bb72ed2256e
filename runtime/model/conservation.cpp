#include "runtime/model/conservation.h"

#include <algorithm>

#include "runtime/model/blocks.h"
#include "runtime/model/power_laws.h"

namespace settle {
namespace {

constexpr const char* text_of_totals = "a conserved total keeps its start value";

std::vector<Expr> rates_in(const FlatModel& model) {
  const std::vector<Expr> sides = sides_of(model.equations);
  return find_all(sides, Op::der);
}

/// Can each state begin anywhere, or does an equation tie some together?
bool are_independent(const FlatModel& model, std::span<const Expr> rates, const ExprSet& states) {
  EquationSystem system{.unknowns = {}, .equations = model.equations};
  for (const Expr rate : rates) {
    if (!states.contains(rate)) system.unknowns.push_back({rate});
  }
  for (const Expr unknown : symbols_where(model, is_unknown)) {
    if (!states.contains(unknown)) system.unknowns.push_back({unknown});
  }
  return maximum_matching(incidence_of(system), static_cast<int>(system.unknowns.size())).is_perfect();
}

/// Of those states that need no solver for it. A start that is not fixed counts only if nothing can override it.
ExprMap<Expr> plain_first_values(const FlatModel& model) {
  const std::vector<Expr> rates = rates_in(model);
  ExprSet states;
  for (const Expr rate : rates) states.insert(rate[0]);
  const auto is_known = [&](Expr side) {
    return std::ranges::all_of(atoms_in(side),
                               [&](Expr atom) { return atom.op() == Op::symbol && !is_unknown(model.role_of(atom)); });
  };

  ExprMap<Expr> first;
  bool starts_decide = are_independent(model, rates, states);
  for (const auto& [left, right, origin, source] : model.initial_equations) {
    if (states.contains(left) && is_known(right)) {
      first.emplace(left, right);
    } else if (states.contains(right) && is_known(left)) {
      first.emplace(right, left);
    } else if (!is_known(left) || !is_known(right)) {
      starts_decide = false;
    }
  }
  const std::vector<Expr> continuous = symbols_where(model, [](Role role) { return role == Role::continuous; });
  const auto is_fixed = [&](Expr variable) { return model.declaration_of(variable).fixed; };
  if (std::ranges::any_of(continuous, [&](Expr x) { return is_fixed(x) && !states.contains(x); }))
    starts_decide = false;
  for (const Expr variable : continuous) {
    if (is_fixed(variable) || starts_decide) first.emplace(variable, default_start(model, variable));
  }
  return first;
}

}  // namespace

std::vector<ConservedTotal> conserved_totals(const FlatModel& model) {
  const auto is_parameter = [&](Expr atom) {
    return atom.op() == Op::symbol && model.role_of(atom) <= Role::parameter;
  };
  const std::vector<LinearLaw> linear = find_linear_laws(model.equations, is_parameter);
  std::vector<PowerLaw> laws = find_power_laws(model, linear, is_parameter);
  for (const LinearLaw& law : linear) laws.push_back({law.states, law.total(law.states), law.redundant_equation});
  if (laws.empty()) return {};
  ExprMap<Expr> first = plain_first_values(model);
  for (const Reinit& reinit : model.reinits) first.erase(reinit.state);
  const auto own_origin = std::ranges::find(model.origins, text_of_totals, &Origin::text);

  std::vector<ConservedTotal> totals;
  Rewriter at_first = substitution(first);
  for (const PowerLaw& law : laws) {
    if (!std::ranges::all_of(law.states, [&](Expr state) { return first.contains(state); })) continue;
    const int origin = own_origin == model.origins.end() ? model.equations[law.redundant_equation].origin
                                                         : static_cast<int>(own_origin - model.origins.begin());
    totals.push_back({law.redundant_equation, {law.total, at_first(law.total), origin}});
  }
  return totals;
}

void add_origin_of_totals(FlatModel& model) { model.origins.push_back({model.place, text_of_totals}); }

}  // namespace settle
