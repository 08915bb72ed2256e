#include "runtime/lower/lower_states.h"

#include <algorithm>

#include "runtime/dynamics/first_states.h"
#include "runtime/lower/lower_system.h"

namespace settle {
namespace {

void add_unknowns(ProgramBuilder& builder, const DynamicSystem& dynamic, DynamicProgram& lowered) {
  const FlatModel& model = builder.model();
  for (std::size_t k = 0; k < dynamic.written.unknowns.size(); ++k) {
    const Unknown& unknown = dynamic.written.unknowns[k];
    MovingUnknown& each = lowered.unknowns.emplace_back(
        MovingUnknown{builder.add_unknown(unknown), static_cast<int>(lowered.derivatives.size()),
                      dynamic.orders.of_unknown[k], dynamic.orders.as_written[k], unknown.start.exists()});
    each.unknown.start =
        builder.add_settable(default_start(model, unknown.atom), model.variable_of(unknown.atom).declaration);
    for (int order = 1; order <= each.highest_order; ++order) {
      lowered.derivatives.push_back(builder.add_unknown({derivative_atom(unknown.atom, order)}));
    }
  }
}

/// Lets a setting replace the start values that the system has. One that follows from what is yet to be found stays.
void use_settable_starts(const FlatModel& model, std::span<const MovingUnknown> unknowns, InitialSystem& initial) {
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
      if (equation.origin >= initial.first_start_origin) replace(equation.left, equation.right);
    }
  }
}

}  // namespace

void lower_states(ProgramBuilder& builder, const DynamicSystem& dynamic, DynamicProgram& lowered) {
  add_unknowns(builder, dynamic, lowered);
  FirstStates first = choose_first_states(builder.model(), dynamic);
  std::vector<int> origins;
  origins.reserve(first.slopes.size());
  for (const StateCandidates::Entry& entry : first.candidates.entries)
    origins.push_back(dynamic.written.equations[entry.equation].origin);
  lowered.tie_slopes = builder.add_formulas(first.slopes, origins);
  lowered.ties = std::move(first.candidates);
  lowered.state_counts = std::move(first.counts);
  if (first.slopes.empty()) return;

  // With constant slopes the choice never changes, unless a reinit asks for another.
  const std::vector<Expr> states = state_atoms(dynamic, lowered.state_counts);
  const auto has_its_state = [&](const Reinit& each) { return std::ranges::count(states, each.state) > 0; };
  if (std::ranges::all_of(first.slopes, &Expr::is_constant) &&
      std::ranges::all_of(dynamic.events.reinits, has_its_state))
    return;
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
                               std::span<const MovingUnknown> unknowns) {
  const FlatModel& model = builder.model();
  use_settable_starts(model, unknowns, initial);
  InitialSet first{.system = lower_system(builder, initial.system, Provider::interpreter, true)};
  if (!dynamic.events.switches.empty()) {
    first.released =
        lower_system(builder, with_relations_free(model, dynamic, initial.system), Provider::interpreter, true);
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
  formulas.reserve(dynamic.events.memories.size());
  for (const Memory& memory : dynamic.events.memories) formulas.push_back(at_start(memory.atom));
  first.memories = builder.add_formulas(std::exchange(formulas, {}), {}, Provider::interpreter);
  for (const Equation& equation : initial.surplus) {
    formulas.insert(formulas.end(), {equation.left, equation.right});
    first.surplus_origins.push_back(equation.origin);
  }
  first.surplus = builder.add_formulas(formulas, {}, Provider::interpreter);
  return first;
}

}  // namespace settle
