#include "runtime/lower/lower_dynamics.h"

#include <algorithm>
#include <utility>

#include "runtime/lower/lower_events.h"
#include "runtime/lower/lower_states.h"
#include "runtime/model/explicit_form.h"
#include "runtime/model/fmi_references.h"

namespace settle {

DynamicProgram lower_model_in_time(const FlatModel& flat, const DynamicPasses& passes, ProgramSource* source) {
  // Holds the events' relations, and differentiates what ties the states together.
  const DynamicSystem dynamic = in_time(flat);
  FlatModel model = flat;  // it gains an origin for each start value that is used
  InitialSystem initial = initial_system(model, dynamic);
  if (passes.see_first_instant) passes.see_first_instant(model, initial.system);

  // Inputs may change on the way.
  ProgramBuilder builder(model, Role::parameter);
  builder.add_givens();
  SlotTable& slots = builder.slots();
  DynamicProgram lowered{.time = slots.own_slot(model_time()),
                         .initial = slots.own_slot(settle::initial()),
                         .terminal = slots.own_slot(terminal()),
                         .leniency = slots.own_slot(dynamic.leniency),
                         .exact_starts = exact_starts(model, initial)};
  lower_states(builder, dynamic, lowered);
  {
    const EquationSystem instant = system_for_states(dynamic, lowered.state_counts);
    const SortedSystem sorted = sort_system(model, instant);
    SystemLowering lowering(builder, instant, sorted);
    lowered.instant = lowering.equations(Provider::generated);
    if (passes.plan) passes.plan(lowering, instant, sorted, lowered.instant);
  }
  lower_events(builder, dynamic, lowered);
  lowered.first_instant = lower_first_instant(builder, dynamic, std::move(initial), lowered.unknowns);
  for (const Expr given : symbols_where(model, [](Role role) { return role == Role::parameter; })) {
    if (!fmi::can_be_set(model, model.variable_of(given))) lowered.calculated.push_back(given.index());
  }
  if (passes.add_formulas) passes.add_formulas(builder, dynamic, lowered);
  lowered.program = std::move(builder).finish(source);
  return lowered;
}

void plan_block_by_block(SystemLowering& lowering, const EquationSystem& /*instant*/, const SortedSystem& sorted,
                         System& system) {
  ProgramBuilder& builder = lowering.builder();
  Plan& plan = system.plan;
  std::vector<Statement> formulas;
  for (const EquationSystem& block : sorted.blocks) {
    const auto size = static_cast<int>(block.unknowns.size());
    const Expr first = block.unknowns[0].atom;
    if (const Expr value = size == 1 ? formula_for(first, block.equations[0]) : Expr(); value.exists()) {
      formulas.push_back(
          {builder.slots().own_slot(first), value, block.equations[0].origin, Statement::Purpose::rearranged, first});
      continue;
    }
    if (std::ranges::any_of(block.unknowns, &Unknown::discrete))
      plan.obstacle = "a discrete variable depends on itself";
    plan.routines.push_back(builder.add_routine(std::exchange(formulas, {})));
    PlanLoop loop{.residuals = builder.slots().add(2 * size), .tree = {.own_count = size, .tree_count = size}};
    std::vector<Statement> residuals;
    for (int k = 0; k < size; ++k) {
      loop.tears.push_back(builder.add_unknown(block.unknowns[k]));
      residuals.push_back({loop.residuals + k, block.equations[k].residual(), block.equations[k].origin,
                           Statement::Purpose::residual, block.unknowns[k].atom, loop.residuals + size + k});
    }
    loop.routine = builder.add_loop(residuals, slots_of(loop.tears));
    plan.loops.push_back(std::move(loop));
  }
  plan.routines.push_back(builder.add_routine(formulas));
}

}  // namespace settle
