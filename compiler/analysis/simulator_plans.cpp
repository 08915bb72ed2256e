#include "compiler/analysis/simulator_plans.h"

#include "runtime/dynamics/dynamic_system.h"
#include "runtime/model/blocks.h"
#include "runtime/model/steady_system.h"

namespace settle {

bool gets_plans(const FlatModel& model) {
  constexpr std::size_t most_equations = 5000;
  return model.equations.size() <= most_equations;
}

std::optional<SolvePlan> plan_steady_state(const FlatModel& model) {
  if (!gets_plans(model)) return std::nullopt;
  EquationSystem system;
  try {
    system = at_rest(model).system;
    std::ignore = sort_into_blocks(model, eliminate_aliases(model, system).system);
  } catch (const InputError&) {
    return std::nullopt;
  }
  return plan_solution(model, system);
}

std::optional<SolvePlan> plan_dynamics(const FlatModel& model) {
  if (!gets_plans(model) || !changes_in_time(model)) return std::nullopt;
  try {
    const DynamicSystem dynamic = in_time(model);
    if (!dynamic.differentiated.empty()) return std::nullopt;
    return plan_solution(model, system_for_states(dynamic, dynamic.orders.of_unknown), ClosedForms::of_only_roots);
  } catch (const InputError&) {
    // `simulate` reports a singular model. Tearing that the modeller chose for the steady state may not fit here.
    return std::nullopt;
  }
}

}  // namespace settle
