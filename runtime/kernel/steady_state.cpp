#include "runtime/kernel/steady_state.h"

#include "runtime/kernel/kernel_runner.h"
#include "runtime/model/steady_system.h"
#include "runtime/steady/lost_digits.h"

namespace settle {
namespace {

/// Puts the kernel's answer into `point`, if it has one.
bool guess_by_kernel(const Simulator& simulator, const EquationSystem& system, Point& point, long& evaluations) {
  const Kernel* const kernel = simulator.steady_code ? simulator.steady_code->scalar_kernel() : nullptr;
  if (kernel == nullptr) return false;
  KernelRunner runner(*simulator.steady_code, *kernel, {system.unknowns, {}, {}, point});
  runner.run();
  evaluations = runner.evaluations();
  if (*runner.solved() == 0) return false;
  for (std::size_t k = 0; k < system.unknowns.size(); ++k) {
    point.set(system.unknowns[k].atom, *runner.result(static_cast<int>(k)));
  }
  return true;
}

}  // namespace

SteadyState solve_steady_state(const Simulator& simulator, const Settings& settings, Strategy strategy) {
  const SteadySystem steady = at_rest(simulator.model);
  SteadyState state{.values = given_values(simulator.model, settings)};
  Ladder ladder(simulator.model, steady.system, {strategy, simulator.steady_loops, true});

  long kernel_evaluations = 0;
  const bool has_guess =
      strategy == Strategy::automatic && guess_by_kernel(simulator, steady.system, state.values, kernel_evaluations);
  state.summary = has_guess ? ladder.solve_from_guess(state.values) : ladder.solve(state.values);
  state.summary.evaluations += kernel_evaluations;
  state.failure = state.summary.converged ? find_lost_digits(simulator.model, steady.system, state.values)
                                          : ladder.explain_failure();
  state.summary.converged = !state.failure;
  if (state.failure) return state;
  for (const Assertion& assertion : steady.assertions) {
    if (evaluate(assertion.condition, state.values) != 1) state.violated.push_back(assertion);
  }
  return state;
}

}  // namespace settle
