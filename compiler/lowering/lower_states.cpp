#include "compiler/lowering/lower_states.h"

#include <algorithm>

#include "runtime/expression/differentiate.h"
#include "runtime/expression/tape.h"
#include "runtime/lower/lower_system.h"
#include "runtime/model/given_values.h"
#include "runtime/program/state_selection.h"

namespace settle {
namespace {

void add_unknowns(ProgramBuilder& builder, const DynamicSystem& dynamic, DynamicProgram& lowered) {
  const FlatModel& model = builder.model();
  // `reinit` can only change a state.
  ExprSet reinitialized;
  for (const Reinit& reinit : dynamic.reinits) reinitialized.insert(reinit.state);
  for (std::size_t k = 0; k < dynamic.written.unknowns.size(); ++k) {
    const Unknown& unknown = dynamic.written.unknowns[k];
    const double willingness = reinitialized.contains(unknown.atom)       ? 1e-3
                               : dynamic.orders.as_written[k] == 0        ? 4
                               : model.declaration_of(unknown.atom).fixed ? 0.9
                                                                          : 1;
    MovingUnknown& each = lowered.unknowns.emplace_back(
        MovingUnknown{builder.add_unknown(unknown), static_cast<int>(lowered.derivatives.size()),
                      dynamic.orders.of_unknown[k], unknown.start.exists(), willingness});
    each.unknown.start =
        builder.add_settable(default_start(model, unknown.atom), model.variable_of(unknown.atom).declaration);
    for (int order = 1; order <= each.highest_order; ++order) {
      lowered.derivatives.push_back(builder.add_unknown({derivative_atom(unknown.atom, order)}));
    }
  }
}

std::vector<Expr> constraint_slopes(const DynamicSystem& dynamic, std::vector<ConstraintSlopes::Entry>& entries) {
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

/// With the declared values of parameters, the start values of variables, and zero for all else.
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

/// Lets a setting replace the start values that the system has. One that follows from what is yet to be found stays.
void use_settable_starts(const FlatModel& model, std::span<const MovingUnknown> unknowns, int first_start_origin,
                         InitialSystem& initial) {
  std::vector<Slot> start_of(model.variables.size(), no_slot);
  for (const MovingUnknown& each : unknowns) start_of[each.unknown.symbol] = each.unknown.start;
  const auto replace = [&](Expr atom, Expr& start) {
    const Slot slot = atom.op() == Op::der ? no_slot : start_of[symbol_under(atom).index()];
    if (slot == no_slot || !start.exists()) return;
    if (std::ranges::all_of(atoms_in(start), [&](Expr each) { return is_given(model.role_of(each)); })) {
      start = SlotTable::atom_for(slot);
    }
  };
  for (Unknown& unknown : initial.system.unknowns) replace(unknown.atom, unknown.start);
  for (auto* equations : {&initial.system.equations, &initial.surplus}) {
    for (Equation& equation : *equations) {
      if (equation.origin >= first_start_origin) replace(equation.left, equation.right);
    }
  }
}

/// With its relations free, and not held.
EquationSystem released(const FlatModel& model, const DynamicSystem& dynamic, EquationSystem system) {
  ExprMap<Expr> relations;
  Rewriter release = substitution(relations);
  Rewriter at_start = initial_rewriter(model, dynamic);
  for (const Switch& each : dynamic.switches) relations.emplace(each.held, release(at_start(each.now)));
  for (Equation& equation : system.equations)
    equation = {release(equation.left), release(equation.right), equation.origin};
  return system;
}

}  // namespace

void lower_states(ProgramBuilder& builder, const DynamicSystem& dynamic, DynamicProgram& lowered) {
  add_unknowns(builder, dynamic, lowered);
  lowered.state_counts = dynamic.orders.of_unknown;
  if (dynamic.differentiated.empty()) return;

  const std::vector<Expr> slopes = constraint_slopes(dynamic, lowered.constraints.entries);
  std::vector<int> origins;
  origins.reserve(lowered.constraints.entries.size());
  for (const ConstraintSlopes::Entry& entry : lowered.constraints.entries) {
    origins.push_back(dynamic.written.equations[entry.equation].origin);
  }
  lowered.constraints.values = builder.add_formulas(slopes, origins);
  StateSelection selection(lowered);
  selection.update(values_at_the_start(builder.model(), slopes));
  lowered.state_counts = selection.counts();

  // With constant slopes the choice never changes.
  if (std::ranges::all_of(slopes, &Expr::is_constant)) return;
  for (const auto* equations : {&dynamic.written.equations, &dynamic.differentiated}) {
    for (const Equation& equation : *equations) {
      const bool gives_discrete = equation.left.op() == Op::symbol &&
                                  is_unknown(builder.model().role_of(equation.left)) &&
                                  unknown_for(builder.model(), equation.left).discrete;
      lowered.equations.push_back(builder.add_equation(equation, gives_discrete, Provider::generated));
    }
  }
}

InitialSet lower_first_instant(ProgramBuilder& builder, const DynamicSystem& dynamic, InitialSystem initial,
                               int first_start_origin, std::span<const MovingUnknown> unknowns) {
  const FlatModel& model = builder.model();
  use_settable_starts(model, unknowns, first_start_origin, initial);
  InitialSet first{.system = lower_system(builder, initial.system, Provider::interpreter, true)};
  if (!dynamic.switches.empty()) {
    first.released = lower_system(builder, released(model, dynamic, initial.system), Provider::interpreter, true);
  }
  for (const Unknown& unknown : initial.system.unknowns) {
    first.slots.push_back(builder.slots().own_slot(unknown.atom));
    first.starts.push_back(builder.add_attribute(unknown.start, 0));
  }
  // A setting also gives a first guess to what has no start of its own.
  std::vector<Slot> start_of(model.variables.size(), no_slot);
  for (const MovingUnknown& each : unknowns) start_of[each.unknown.symbol] = each.unknown.start;
  for (System* system : {&first.system, first.released ? &*first.released : &first.system}) {
    for (UnknownSlots& each : system->unknowns) {
      const bool has_none = each.start == builder.slots().add_constant(0);
      if (has_none && each.order == 0 && start_of[each.symbol] != no_slot) each.start = start_of[each.symbol];
    }
  }

  std::vector<Expr> formulas;
  Rewriter at_start = initial_rewriter(model, dynamic);
  formulas.reserve(dynamic.memories.size());
  for (const Memory& memory : dynamic.memories) formulas.push_back(at_start(memory.atom));
  first.memories = builder.add_formulas(std::exchange(formulas, {}), {}, Provider::interpreter);
  for (const Equation& equation : initial.surplus) {
    formulas.insert(formulas.end(), {equation.left, equation.right});
    first.surplus_origins.push_back(equation.origin);
  }
  first.surplus = builder.add_formulas(formulas, {}, Provider::interpreter);
  return first;
}

}  // namespace settle
