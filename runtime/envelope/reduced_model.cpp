#include "runtime/envelope/reduced_model.h"

#include <algorithm>
#include <ranges>

#include "runtime/expression/differentiate.h"
#include "runtime/expression/formulas.h"
#include "runtime/model/conservation.h"

namespace settle {
namespace {

bool is_uncertain_number(const UncertainModel& model, Expr atom) {
  return std::ranges::count(model.numbers, atom, &Uncertainty::atom) > 0;
}

bool is_in_numbers_alone(const UncertainModel& model, Expr formula) {
  return !has_node({&formula, 1}, [&](Expr node) {
    return is_atom(node) ? !is_uncertain_number(model, node)
                         : node.op() == Op::increasing || node.op() == Op::decreasing;
  });
}

/// Of the states that no event moves, where the uncertain numbers decide them.
ExprMap<Expr> plain_first_states(const UncertainModel& model) {
  ExprMap<Expr> first;
  for (std::size_t k = 0; k < model.states.size(); ++k) {
    if (model.next_states[k] == model.states[k] && is_in_numbers_alone(model, model.first_states[k]))
      first.emplace(model.states[k], model.first_states[k]);
  }
  return first;
}

/// Each state that goes, in those that stay.
ExprMap<Expr> conserved_states(const UncertainModel& model) {
  std::vector<ConservedQuantity> quantities = model.hidden_invariants;
  for (const LinearLaw& law : linear_laws_of(model)) quantities.push_back(law.quantity());
  if (quantities.empty()) return {};
  const ExprMap<Expr> first = plain_first_states(model);
  Rewriter at_first = substitution(first);
  const auto range_at_first = [&](Expr formula) {
    return enclose(at_first(formula), [&](Expr atom) { return model.range_of(atom); });
  };
  std::erase_if(quantities, [&](const ConservedQuantity& each) {
    const Expr value = each.numerator / each.denominator;
    return each.states.size() < 2 || !is_in_numbers_alone(model, at_first(value)) ||
           !range_at_first(value).is_bounded();
  });
  for (ConservedQuantity& each : quantities) {
    const Expr residual = keeps_first_value(each, at_first).residual();
    std::erase_if(each.pivots, [&](Expr state) {
      if (!is_linear_in(residual, state)) return true;
      const Interval slope = range_at_first(derivative(residual, state));
      return !slope.is_bounded() || slope.contains(0.0);
    });
  }
  ExprMap<Expr> formulas;
  Rewriter in_those_that_stay = substitution(formulas);
  const std::vector<Pivot> pivots = triangular_pivots(quantities);
  for (const auto& [quantity, state] : pivots | std::views::reverse) {
    const Expr formula = formula_for(state, keeps_first_value(quantities[quantity], at_first));
    formulas.emplace(state, in_those_that_stay(formula));
  }
  return formulas;
}

}  // namespace

std::vector<LinearLaw> linear_laws_of(const UncertainModel& model) {
  std::vector<Equation> equations;
  for (std::size_t k = 0; k < model.states.size(); ++k) {
    if (model.next_states[k] == model.states[k]) equations.push_back({der(model.states[k]), model.rates[k]});
  }
  for (const Expr residual : model.implicit.residuals) equations.push_back({residual, 0.0});
  return find_linear_laws(equations, [&](Expr atom) { return is_uncertain_number(model, atom); });
}

std::optional<UncertainModel> without_conserved_states(const UncertainModel& model) {
  const ExprMap<Expr> formulas = conserved_states(model);
  if (formulas.empty()) return std::nullopt;
  UncertainModel reduced = model;
  reduced.hidden_invariants.clear();
  for (std::vector<Expr>* list : {&reduced.states, &reduced.first_states, &reduced.rates, &reduced.next_states}) {
    std::size_t kept = 0;
    for (std::size_t k = 0; k < model.states.size(); ++k) {
      if (!formulas.contains(model.states[k])) (*list)[kept++] = (*list)[k];
    }
    list->resize(kept);
  }
  Rewriter rewrite = substitution(formulas);
  rewrite_motion_and_events(reduced, rewrite);
  return reduced;
}

}  // namespace settle
