#include "compiler/lowering/pipeline.h"

#include <algorithm>

#include "compiler/lowering/lower_plan.h"
#include "runtime/dynamics/steady_system.h"
#include "runtime/expression/graph.h"
#include "runtime/lower/lower_dynamics.h"
#include "runtime/lower/lower_events.h"
#include "runtime/program/table_members.h"
#include "runtime/support/memory.h"

namespace settle {
namespace {

SolvePlan plan_at_rest(const FlatModel& model, const SortedSystem& sorted) try {
  return plan_solution(model, sorted);
} catch (const InputError& error) {
  throw TearingError(error.diagnostics());
}

template <class Part>
std::function<Part(const FlatModel&)> handing_over(Part part) {
  return [held = std::make_shared<Part>(std::move(part))](const FlatModel&) { return std::move(*held); };
}

}  // namespace

void check_tearing(const FlatModel& model) try {
  const auto is_annotated = [](const Declaration& declaration) {
    return declaration.tearing != Tearing::automatic || declaration.method != LoopMethod::automatic;
  };
  if (std::ranges::any_of(model.declarations, is_annotated))
    plan_at_rest(model, sort_system(model, at_rest(model).system));
} catch (const TearingError&) {
  throw;
} catch (const InputError&) {
  return;  // A model need not have a steady state.
}

SteadyProgram lower_steady_state(const FlatModel& model, ProgramSource* source, Trace trace) {
  SteadyProgram lowered{.warning = warning_about_memory(model)};
  ProgramBuilder builder(model, Role::input);
  builder.add_givens();
  {
    // Before aliases go: der(x) = 0 turns many balances into plain a = b.
    const SteadySystem steady = at_rest(model);
    if (!lowered.warning) lowered.warning = warning_about_motion(model, steady.motion);
    trace.record(Stage::rest, model, steady.system);

    const SortedSystem sorted = sort_system(model, steady.system);
    trace.record(Stage::blocks, model, sorted);

    SystemLowering lowering(builder, steady.system, sorted);
    {
      const SolvePlan plan = plan_at_rest(model, sorted);
      trace.record(Stage::plan, model, plan);
      lowered.system = lowering.equations(Provider::generated);
      lower_plan(lowering, plan, lowered.system, Provider::generated);
    }
    lowering.add_forms_for_rungs(lowered.system);

    // While the aliases are in force, so that a sweep need not copy them.
    lowered.conditions = add_conditions(builder, steady.assertions, lowered.assertions);
    for (Slot slot = 0; slot < std::ssize(model.variables); ++slot)
      lowered.places.push_back(builder.slots().place_of_slot(slot));
  }
  return_free_memory();
  lowered.euler_step = lower_euler_step(builder);
  lowered.program = std::move(builder).finish(source);
  number_nested_loops(lowered.program, lowered.system.plan);
  trace.record(Stage::program, model, lowered.program, lowered.system, source);
  return lowered;
}

DynamicProgram lower_dynamics(const FlatModel& flat, ProgramSource* source, Trace trace) {
  const auto see_first_instant = [&](const FlatModel& model, const EquationSystem& initial) {
    trace.record(Stage::initial, model, initial);
  };
  const auto plan = [&](SystemLowering& lowering, const EquationSystem& instant, const SortedSystem& sorted,
                        System& system) {
    const FlatModel& model = lowering.builder().model();
    trace.record(Stage::instant, model, instant);
    try {
      lower_plan(lowering, plan_solution(model, sorted, ClosedForms::of_only_roots), system, Provider::interpreter);
    } catch (const InputError& error) {
      // Tearing that the modeller chose for the steady state may not fit here.
      system.plan.obstacle = error.diagnostics().front().message;
    }
  };
  DynamicProgram lowered = lower_model_in_time(flat, {see_first_instant, plan}, source);
  trace.record(Stage::dynamics, flat, lowered.program, lowered.instant, source);
  return lowered;
}

Simulator interpreted_simulator(FlatModel model) {
  return {std::move(model),
          {.steady = [](const FlatModel& own) { return lower_steady_state(own); },
           .dynamics = [](const FlatModel& own) { return lower_dynamics(own); },
           .equations = [](const FlatModel& own) { return with_calls_expanded(own); }}};
}

Simulator lean_simulator(FlatModel model, bool is_in_time) {
  Simulator::Sources sources;
  if (is_in_time) {
    sources.dynamics = handing_over(lower_dynamics(model));
  } else {
    sources.steady = handing_over(lower_steady_state(model));
  }
  std::vector<std::pair<Variable*, double>> structural_values;
  for (Variable& variable : model.variables) {
    if (model.declaration_of(variable).role == Role::structural)
      structural_values.emplace_back(&variable, variable.value.value());
    variable = {std::move(variable.name), variable.declaration};
  }
  std::apply([](auto&... lists) { ((lists = std::remove_reference_t<decltype(lists)>()), ...); }, statements_of(model));
  Graph::current().forget_expressions();
  for (const auto& [variable, value] : structural_values) variable->value = value;
  return_free_memory();
  return {std::move(model), std::move(sources)};
}

}  // namespace settle
