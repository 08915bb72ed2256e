#include "runtime/dynamics/first_states.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <random>
#include <utility>

#include "runtime/dynamics/explicit_dummies.h"
#include "runtime/expression/differentiate.h"
#include "runtime/expression/tape.h"
#include "runtime/model/blocks.h"
#include "runtime/model/given_values.h"

namespace settle {
namespace {

std::vector<Expr> constraint_slopes(const DynamicSystem& dynamic, std::vector<StateCandidates::Entry>& entries) {
  const DerivativeOrders& orders = dynamic.orders;
  const ExprMap<int> number_of = numbered_unknowns(dynamic.written);
  std::vector<Expr> slopes;
  for (int row = 0; row < std::ssize(dynamic.written.equations); ++row) {
    if (orders.of_equation[row] == 0) continue;
    const Expr residual = dynamic.written.equations[row].residual();
    std::vector<Expr> highest = atoms_in(residual);
    std::erase_if(highest, [&](Expr atom) {
      const auto found = number_of.find(symbol_under(atom));
      if (found == number_of.end()) return true;
      const int order = orders.of_unknown[found->second] - orders.of_equation[row];
      return order < 0 || atom != derivative_atom(found->first, order);
    });
    for (const Partial& partial : jacobian({&residual, 1}, highest)) {
      entries.push_back({row, orders.of_equation[row], number_of.at(symbol_under(highest[partial.column]))});
      slopes.push_back(partial.slope);
    }
  }
  return slopes;
}

/// Each is a factor on the unknown's slopes, so even a firm wish gives way where a constraint is flat.
std::vector<double> willingness_of_unknowns(const FlatModel& model, const DynamicSystem& dynamic) {
  constexpr std::array by_state_select{1e12, 1e3, 1.0, 1e-3, 1e-9};
  ExprSet reinitialized;
  for (const Reinit& reinit : dynamic.events.reinits) reinitialized.insert(reinit.state);
  std::vector<double> willingness;
  willingness.reserve(dynamic.written.unknowns.size());
  for (std::size_t k = 0; k < dynamic.written.unknowns.size(); ++k) {
    const Expr unknown = dynamic.written.unknowns[k].atom;
    const Declaration& declaration = model.declaration_of(unknown);
    StateSelect wish = reinitialized.contains(unknown) ? StateSelect::always : declaration.state_select;
    // A derivative that only a condition or a wish has brought in is no reason to integrate.
    if (wish < StateSelect::prefer && dynamic.orders.without_further[k] == 0) wish = StateSelect::never;
    const double usual = dynamic.orders.as_written[k] == 0 ? 4 : declaration.fixed ? 0.9 : 1;
    willingness.push_back(usual * by_state_select[static_cast<std::size_t>(wish)]);
  }
  return willingness;
}

/// Puts in the formulas of the variables that have no start value, as cos(angle) for a rotation's entry. The simulation
/// is several times slower if it cannot keep the states that are chosen here.
std::vector<Expr> without_unguessed(const FlatModel& model, const DynamicSystem& dynamic, std::vector<Expr> slopes) {
  constexpr int depth = 3;  // it is limited because formulas may be circular
  ExprMap<Expr> formulas;
  for (const Equation& equation : dynamic.written.equations) {
    for (const auto& [side, other] : {std::pair(equation.left, equation.right), {equation.right, equation.left}}) {
      const bool is_unguessed =
          side.op() == Op::symbol && is_unknown(model.role_of(side)) && !model.variable_of(side).start.exists();
      if (is_unguessed && formulas.try_emplace(side, other).second) break;
    }
  }
  Rewriter put_in = substitution(formulas);
  for (int pass = 0; pass < depth; ++pass) std::ranges::transform(slopes, slopes.begin(), std::ref(put_in));
  return slopes;
}

/// Start values of zero, such as a frequency's, can make constraints look dependent that are not. The simulation
/// chooses again once it knows the true slopes.
std::vector<double> in_general_position(std::vector<double> slopes) {
  constexpr double nudge = 1e-3;
  std::minstd_rand numbers;
  for (double& slope : slopes) {
    const double share = nudge * (1 + static_cast<double>(numbers()) / std::minstd_rand::max());
    slope = std::isnormal(slope) ? slope * (1 + share) : share;
  }
  return slopes;
}

}  // namespace

std::vector<double> values_at_the_start(const FlatModel& model, std::span<const Expr> formulas) {
  ExprMap<Expr> values = given_in_terms_of(model, {}, {});
  Rewriter with_givens = substitution(values);
  Rewriter at_start([&](Expr node) -> Expr {
    if (!is_atom(node)) return {};
    if (node.op() != Op::symbol) return 0.0;
    return with_givens(is_given(model.role_of(node)) ? node : default_start(model, node));
  });
  std::vector<Expr> starts(formulas.size());
  std::ranges::transform(formulas, starts.begin(), std::ref(at_start));
  return evaluate(starts, Point());
}

FirstStates choose_first_states(const FlatModel& model, const DynamicSystem& dynamic) {
  FirstStates first{.candidates = {}, .slopes = {}, .counts = dynamic.orders.of_unknown};
  if (dynamic.differentiated.empty()) return first;
  first.slopes = constraint_slopes(dynamic, first.candidates.entries);
  first.candidates.highest_orders = dynamic.orders.of_unknown;
  first.candidates.willingness = willingness_of_unknowns(model, dynamic);
  choose_explicit_dummies(model, dynamic, first);
  StateSelection selection(first.candidates, first.counts);
  const std::vector<double> slopes = values_at_the_start(model, without_unguessed(model, dynamic, first.slopes));
  if (!selection.update(slopes)) selection.update(in_general_position(slopes));
  first.counts = selection.counts();
  return first;
}

}  // namespace settle
