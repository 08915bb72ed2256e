#include "runtime/model/conservation.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "runtime/model/blocks.h"
#include "runtime/model/linear_laws.h"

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

/// For each state whose der is in just one equation, that equation. No other derivative then follows from it.
ExprMap<std::size_t> own_balances(const FlatModel& model) {
  ExprMap<std::size_t> balances;
  ExprSet shared;
  std::vector<Expr> atoms;
  for (std::size_t k = 0; k < model.equations.size(); ++k) {
    list_atoms(model.equations[k], atoms);
    for (const Expr atom : atoms) {
      if (atom.op() == Op::der && !balances.emplace(atom[0], k).second) shared.insert(atom[0]);
    }
  }
  for (const Expr state : shared) balances.erase(state);
  return balances;
}

/// `quantities` are `hidden_count` hidden invariants and then the linear laws, whose `redundant` equations are known.
/// A linear law that shares states with an invariant may have to give up another balance: in an epidemic, the sum of
/// all people determines the infected, since a second invariant ties the other two groups.
void choose_balances(const FlatModel& model, std::vector<ConservedQuantity> quantities, std::size_t hidden_count,
                     std::vector<std::optional<std::size_t>>& redundant) {
  const ExprMap<std::size_t> balances = own_balances(model);
  for (ConservedQuantity& each : quantities)
    std::erase_if(each.pivots, [&](Expr state) { return !balances.contains(state); });
  std::vector<Pivot> pivots = triangular_pivots(quantities);
  while (!pivots.empty() && pivots.back().quantity >= hidden_count) pivots.pop_back();
  for (const auto& [quantity, state] : pivots) redundant[quantity] = balances.at(state);
}

}  // namespace

Equation keeps_first_value(const ConservedQuantity& quantity, Rewriter& at_first) {
  return {quantity.numerator * at_first(quantity.denominator), at_first(quantity.numerator) * quantity.denominator,
          quantity.origin};
}

std::vector<Pivot> triangular_pivots(std::span<const ConservedQuantity> quantities) {
  ExprMap<int> holders;
  for (const ConservedQuantity& each : quantities) {
    for (const Expr state : each.states) ++holders[state];
  }
  std::vector<std::size_t> waiting(quantities.size());
  std::iota(waiting.begin(), waiting.end(), 0);
  const auto private_pivot = [&](std::size_t quantity) {
    const std::vector<Expr>& pivots = quantities[quantity].pivots;
    const auto found = std::find_if(pivots.rbegin(), pivots.rend(), [&](Expr state) { return holders[state] == 1; });
    return found == pivots.rend() ? Expr() : *found;
  };
  std::vector<Pivot> chosen;
  while (!waiting.empty()) {
    auto next = std::ranges::find_if(waiting, [&](std::size_t each) { return private_pivot(each).exists(); });
    if (next == waiting.end()) {
      next = waiting.begin();
    } else {
      chosen.push_back({*next, private_pivot(*next)});
    }
    for (const Expr state : quantities[*next].states) --holders[state];
    waiting.erase(next);
  }
  return chosen;
}

std::vector<ConservedTotal> conserved_totals(const FlatModel& model) {
  const std::vector<LinearLaw> linear = find_linear_laws(
      model.equations, [&](Expr atom) { return atom.op() == Op::symbol && model.role_of(atom) <= Role::parameter; });
  if (linear.empty() && model.hidden_invariants.empty()) return {};
  ExprMap<Expr> first = plain_first_values(model);
  for (const Reinit& reinit : model.reinits) first.erase(reinit.state);
  Rewriter at_first = substitution(first);
  const auto have_first_values = [&](const std::vector<Expr>& states) {
    return std::ranges::all_of(states, [&](Expr state) { return first.contains(state); });
  };

  std::vector<ConservedQuantity> quantities;
  for (const ConservedQuantity& invariant : model.hidden_invariants) {
    if (!have_first_values(invariant.states)) continue;
    const Expr value = at_first(invariant.numerator / invariant.denominator);
    if (!value.is_constant() || std::isfinite(value.value())) quantities.push_back(invariant);
  }
  const std::size_t hidden_count = quantities.size();
  std::vector<std::optional<std::size_t>> redundant(hidden_count);
  const auto own_origin = std::ranges::find(model.origins, text_of_totals, &Origin::text);
  for (const LinearLaw& law : linear) {
    if (!have_first_values(law.states)) continue;
    redundant.emplace_back(law.redundant_equation);
    quantities.push_back(law.quantity());
    quantities.back().origin = own_origin == model.origins.end() ? model.equations[law.redundant_equation].origin
                                                                 : static_cast<int>(own_origin - model.origins.begin());
  }
  if (hidden_count > 0) choose_balances(model, quantities, hidden_count, redundant);

  std::vector<ConservedTotal> totals;
  for (std::size_t k = 0; k < quantities.size(); ++k) {
    if (const auto balance = redundant[k]) totals.push_back({*balance, keeps_first_value(quantities[k], at_first)});
  }
  return totals;
}

void add_origin_of_totals(FlatModel& model) { model.origins.push_back({model.place, text_of_totals}); }

}  // namespace settle
