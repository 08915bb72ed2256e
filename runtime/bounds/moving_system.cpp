#include "runtime/bounds/moving_system.h"

#include <algorithm>
#include <numeric>

#include "runtime/dynamics/index_reduction.h"
#include "runtime/expression/differentiate.h"
#include "runtime/model/blocks.h"
#include "runtime/support/augmenting_path.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// At a kink or a jump the derivative of a formula need not be that of its value, and a band has none that is known.
bool may_lack_a_derivative(Expr node, const ExprTest& varies) {
  switch (node.op()) {
    case Op::select: return std::ranges::any_of(atoms_in(node[0]), varies);
    case Op::abs:
    case Op::sign:
    case Op::floor:
    case Op::ceil:
    case Op::min:
    case Op::max:
    case Op::loop_result:
    case Op::increasing:
    case Op::decreasing: return std::ranges::any_of(atoms_in(node), varies);
    default: return false;
  }
}

void require_derivative(const FlatModel& model, const Equation& written, const ExprTest& varies) {
  const auto refuse = [&](std::string_view why) {
    throw InputError(model.origins[written.origin].place,
                     concat("--transient needs the derivative of this equation, which is not supported: ", why));
  };
  const Expr residual = written.residual();
  for (const Expr atom : atoms_in(residual)) {
    if (atom.op() == Op::time) refuse("it holds the time");
    if (atom.op() == Op::symbol && model.role_of(atom) == Role::input && model.declaration_of(atom).type == Type::real)
      refuse(concat("the rate of the input '", name_of(model, atom), "' is not known"));
  }
  if (has_node({&residual, 1}, [&](Expr node) { return may_lack_a_derivative(node, varies); }))
    refuse("it may have a kink or a jump");
}

/// As many of the states as can have values of their own: those that a matching leaves over, if it begins without any.
std::vector<Expr> independent_states(const SteadySystem& moving) {
  const Incidence incidence = incidence_of(moving.system);
  const std::vector<Unknown>& unknowns = moving.system.unknowns;
  const ExprSet states(moving.states.begin(), moving.states.end());
  Incidence without_states = incidence;
  for (std::vector<int>& row : without_states) {
    std::erase_if(row, [&](int column) { return states.contains(unknowns[column].atom); });
  }
  Matching matching = maximum_matching(without_states, static_cast<int>(unknowns.size()));
  AugmentingPath path;
  const auto columns_of = [&](int row) -> const std::vector<int>& { return incidence[row]; };
  for (int row = 0; row < std::ssize(incidence); ++row) {
    if (matching.column_of_row[row] == unmatched) static_cast<void>(path.match(row, columns_of, matching));
  }
  std::vector<Expr> independent;
  for (std::size_t k = 0; k < unknowns.size(); ++k) {
    if (matching.row_of_column[k] == unmatched && states.contains(unknowns[k].atom))
      independent.push_back(unknowns[k].atom);
  }
  return independent;
}

}  // namespace

SteadySystem in_motion(const FlatModel& model, std::span<const Expr> rates) {
  if (const std::optional<Place> delay = place_of_a_delay(model))
    throw InputError(*delay, "--transient on a model with a delay() is not supported");
  SteadySystem moving = at_rest(model, Derivatives::free);
  EquationSystem written = moving.system;
  std::erase_if(written.unknowns, [](const Unknown& unknown) { return unknown.atom.op() == Op::der; });
  const auto is_of_a_state = [&](Expr rate) { return std::ranges::count(moving.states, rate[0]) > 0; };
  const bool is_complete = std::ranges::all_of(rates, is_of_a_state);
  if (is_complete && has_room_for_equations(with_states_known(moving))) return moving;
  const bool is_plain = written.equations.size() == model.equations.size();
  if (!is_plain || written.equations.size() != written.unknowns.size()) return moving;

  const DerivativeOrders orders = find_derivative_orders(model, written, rates);
  const ExprTest varies = [&](Expr atom) {
    return atom.op() == Op::der || (atom.op() == Op::symbol && model.role_of(atom) == Role::continuous);
  };
  for (std::size_t k = 0; k < written.equations.size(); ++k) {
    if (orders.of_equation[k] > 0) require_derivative(model, model.equations[k], varies);
    Equation equation = written.equations[k];
    for (int order = 0; order < orders.of_equation[k]; ++order) {
      equation.left = time_derivative(equation.left, varies);
      equation.right = time_derivative(equation.right, varies);
      moving.system.equations.push_back(equation);
    }
    const Unknown& unknown = written.unknowns[k];
    for (int order = orders.as_written[k] + 1; order <= orders.of_unknown[k]; ++order) {
      const Expr rate = derivative_atom(unknown.atom, order);
      if (order > 1 || !is_of_a_state(rate)) moving.system.unknowns.push_back({.atom = rate});
    }
  }
  moving.states = independent_states(moving);
  return moving;
}

EquationSystem with_states_known(const SteadySystem& moving) {
  EquationSystem system = moving.system;
  const ExprSet states(moving.states.begin(), moving.states.end());
  std::erase_if(system.unknowns, [&](const Unknown& unknown) { return states.contains(unknown.atom); });
  return system;
}

bool has_room_for_equations(const EquationSystem& system) {
  const int unknowns = static_cast<int>(system.unknowns.size());
  Incidence incidence = incidence_of(system);
  if (incidence.size() > system.unknowns.size()) return false;
  // Equations that hold every unknown take up the spare ones.
  std::vector<int> all(unknowns);
  std::iota(all.begin(), all.end(), 0);
  incidence.resize(unknowns, all);
  return maximum_matching(incidence, unknowns).is_perfect();
}

}  // namespace settle
