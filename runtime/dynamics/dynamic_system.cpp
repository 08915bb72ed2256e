#include "runtime/dynamics/dynamic_system.h"

#include <algorithm>

#include "runtime/expression/differentiate.h"
#include "runtime/model/blocks.h"
#include "runtime/model/linear_laws.h"

namespace settle {
namespace {

/// Rewrites one assertion, with its own relations lenient and not held.
class LenientCondition {
 public:
  LenientCondition(const FlatModel& model, EventRewriter& events, Expr leniency)
      : model_(model), events_(events), leniency_(leniency) {}

  /// `sign` is 1 where it helps the assertion if `condition` holds, and -1 where it harms it.
  Expr judge(Expr condition, double sign, int origin) {
    if (condition.op() == Op::event) condition = condition[0];
    const auto part = [&](int k, double part_sign) { return judge(condition[k], part_sign, origin); };
    if (++judged_ > most_judged) return events_.hold(condition, origin);
    switch (condition.op()) {
      case Op::logical_not: return !part(0, -sign);
      case Op::logical_and:
      case Op::logical_or: return apply(condition.op(), {part(0, sign), part(1, sign)});
      case Op::select: return select(events_.hold(condition[0], origin), part(1, sign), part(2, sign));
      case Op::less:
      case Op::less_equal: {
        const Expr left = events_.hold(condition[0], origin);
        const Expr right = events_.hold(condition[1], origin);
        const Expr margin = leniency_ * size_of_relation(model_, left, right);
        return apply(condition.op(), {left, right + sign * margin});
      }
      default: return events_.hold(condition, origin);
    }
  }

 private:
  /// A condition is walked as a tree, and a function's loop can make that very large.
  static constexpr int most_judged = 200;

  const FlatModel& model_;
  EventRewriter& events_;
  Expr leniency_;
  int judged_ = 0;
};

/// The derivatives that are needed besides those in the equations: by conditions, initial equations and the like, and
/// of each variable that is to be a state.
std::vector<Expr> further_derivatives(const FlatModel& model, const DynamicSystem& dynamic) {
  std::vector<Expr> formulas = formulas_beside_equations(dynamic);
  for (const Reinit& each : dynamic.events.reinits) formulas.push_back(der(each.state));
  for (const HeldCall& each : dynamic.events.calls) formulas.push_back(each.written.call);
  for (const Termination& each : dynamic.terminations) formulas.push_back(each.condition);
  for (const Unknown& each : dynamic.written.unknowns) {
    if (model.declaration_of(each.atom).state_select >= StateSelect::prefer) formulas.push_back(der(each.atom));
  }
  std::vector<Expr> atoms = atoms_in(formulas);
  std::erase_if(
      atoms, [&](Expr atom) { return atom.op() != Op::der || model.role_of(symbol_under(atom)) != Role::continuous; });
  return atoms;
}

/// Coils that feed a ring have currents that add up to zero, but only a sum of equations says so, which Pantelides'
/// method cannot see. Puts each such sum in the place of one of its equations. Returns whether there was any.
bool reveal_ties_between_states(const FlatModel& model, DynamicSystem& dynamic) {
  // With der(x) in the place of each state x, a tie looks like a conservation law.
  ExprMap<Expr> rates;
  for (std::size_t k = 0; k < dynamic.written.unknowns.size(); ++k) {
    const Expr unknown = dynamic.written.unknowns[k].atom;
    if (dynamic.orders.of_unknown[k] > 0) rates.emplace(unknown, der(unknown));
  }
  if (rates.size() < 2) return false;
  Rewriter as_rates = substitution(rates);
  std::vector<Equation> algebraic;
  std::vector<Expr> atoms;
  for (std::size_t k = 0; k < dynamic.written.equations.size(); ++k) {
    const Equation& equation = dynamic.written.equations[k];
    if (dynamic.orders.of_equation[k] > 0) continue;
    list_atoms(equation, atoms);
    if (std::ranges::count(atoms, Op::der, &Expr::op) == 0)
      algebraic.push_back({as_rates(equation.left), as_rates(equation.right), equation.origin, static_cast<int>(k)});
  }
  const std::vector<LinearLaw> ties = find_linear_laws(
      algebraic, [&](Expr atom) { return atom.op() == Op::symbol && model.role_of(atom) <= Role::parameter; });
  for (const LinearLaw& tie : ties) {
    const Equation& replaced = algebraic[tie.redundant_equation];
    dynamic.written.equations[replaced.source] = {tie.total(tie.states), 0.0, replaced.origin};
  }
  return !ties.empty();
}

void differentiate(const FlatModel& model, DynamicSystem& dynamic) {
  const auto varies = [&](Expr symbol) { return model.role_of(symbol) == Role::continuous; };
  for (std::size_t k = 0; k < dynamic.written.equations.size(); ++k) {
    Equation equation = dynamic.written.equations[k];
    if (dynamic.orders.of_equation[k] > 0 && std::ranges::any_of(atoms_in(equation.residual()), is_delayed)) {
      throw InputError(model.origins[equation.origin].place,
                       "the derivative of a delay() is not supported, and this equation ties states together",
                       "put a first-order lag after the delay");
    }
    for (int order = 0; order < dynamic.orders.of_equation[k]; ++order) {
      equation.left = time_derivative(equation.left, varies);
      equation.right = time_derivative(equation.right, varies);
      dynamic.differentiated.push_back(equation);
    }
  }
}

}  // namespace

DynamicSystem in_time(const FlatModel& model) {
  DynamicSystem dynamic{.leniency = pre(terminal())};
  EventRewriter events(model, dynamic.events);
  EquationSystem& written = dynamic.written;
  for (const Expr unknown : symbols_where(model, is_unknown)) written.unknowns.push_back(unknown_for(model, unknown));
  for (const Equation& equation : model.equations) written.equations.push_back(events.hold(equation));
  for (const Equation& equation : model.initial_equations) dynamic.initial_equations.push_back(events.hold(equation));
  for (const auto& [condition, message, origin] : model.terminations) {
    dynamic.terminations.push_back({events.hold(condition, origin), message, origin});
  }
  for (Assertion assertion : model.assertions) {
    assertion.condition =
        LenientCondition(model, events, dynamic.leniency).judge(assertion.condition, 1, assertion.origin);
    dynamic.assertions.push_back(std::move(assertion));
  }
  events.finish(written.equations);
  dynamic.orders = find_derivative_orders(model, written, further_derivatives(model, dynamic));
  if (reveal_ties_between_states(model, dynamic))
    dynamic.orders = find_derivative_orders(model, written, further_derivatives(model, dynamic));
  differentiate(model, dynamic);
  return dynamic;
}

std::vector<Expr> formulas_beside_equations(const DynamicSystem& dynamic) {
  std::vector<Expr> formulas = sides_of(dynamic.initial_equations);
  for (const Switch& each : dynamic.events.switches) formulas.push_back(each.now);
  for (const Memory& each : dynamic.events.memories) formulas.push_back(each.source);
  for (const Reinit& each : dynamic.events.reinits) formulas.insert(formulas.end(), {each.condition, each.value});
  for (const HeldDelay& each : dynamic.events.delays) formulas.insert(formulas.end(), {each.source, each.delay_time});
  for (const Assertion& each : dynamic.assertions) formulas.push_back(each.condition);
  return formulas;
}

Expr size_of_relation(const FlatModel& model, Expr left, Expr right) {
  Expr scale = 0.0;
  for (const Expr atom : atoms_in(left - right)) {
    if (atom.op() != Op::symbol || model.role_of(atom) != Role::continuous) continue;
    const Expr nominal = model.variable_of(atom).nominal;
    scale = max(scale, nominal.exists() ? abs(nominal) : Expr(1.0));
  }
  return scale.is(0) ? scale : abs(left) + abs(right) + scale;
}

bool changes_in_time(const FlatModel& model) {
  const std::vector<Expr> sides = sides_of(model.equations);
  return std::ranges::any_of(atoms_in(sides), [](Expr atom) { return atom.op() != Op::symbol; });
}

std::vector<Expr> state_atoms(const DynamicSystem& dynamic, std::span<const int> counts) {
  std::vector<Expr> states;
  for (std::size_t k = 0; k < counts.size(); ++k) {
    for (int order = 0; order < counts[k]; ++order) {
      states.push_back(derivative_atom(dynamic.written.unknowns[k].atom, order));
    }
  }
  return states;
}

EquationSystem system_for_states(const DynamicSystem& dynamic, std::span<const int> counts) {
  EquationSystem system{.equations = dynamic.written.equations};
  system.equations.insert(system.equations.end(), dynamic.differentiated.begin(), dynamic.differentiated.end());
  for (std::size_t k = 0; k < counts.size(); ++k) {
    const Unknown& unknown = dynamic.written.unknowns[k];
    for (int order = counts[k]; order <= dynamic.orders.of_unknown[k]; ++order) {
      system.unknowns.push_back(order == 0 ? unknown : Unknown{.atom = derivative_atom(unknown.atom, order)});
    }
  }
  return system;
}

}  // namespace settle
