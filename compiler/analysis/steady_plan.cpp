#include "compiler/analysis/steady_plan.h"

#include "runtime/model/blocks.h"
#include "runtime/model/steady_system.h"

namespace settle {

std::optional<SolvePlan> plan_steady_state(const FlatModel& model) {
  constexpr std::size_t most_equations = 5000;
  if (model.equations.size() > most_equations) return std::nullopt;
  EquationSystem system;
  try {
    system = at_rest(model).system;
    std::ignore = sort_into_blocks(model, eliminate_aliases(model, system).system);
  } catch (const InputError&) {
    return std::nullopt;
  }
  return plan_solution(model, system);
}

}  // namespace settle
