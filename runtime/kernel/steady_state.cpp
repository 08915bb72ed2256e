#include "runtime/kernel/steady_state.h"

#include "runtime/kernel/plan_runner.h"
#include "runtime/program/givens.h"
#include "runtime/support/memory.h"

namespace settle {
namespace {

constexpr int slots_worth_returning = 100'000;

/// Puts the plan's answer into the frame. True if it has one.
bool guess_by_plan(const System& system, Frame& frame, long& evaluations) {
  if (!has_quick_plan(system)) return false;
  PlanRunner runner(system, frame, NumberType::scalar);
  runner.solve();
  evaluations = runner.evaluations();
  return *runner.solved() != 0;
}

}  // namespace

SteadyState solve_steady_state(const Simulator& simulator, const Settings& settings, Strategy strategy) {
  const SteadyProgram& steady = simulator.steady();
  Frame frame = frame_with(steady.program, settings);
  check_givens(simulator.model, settings, frame);

  long plan_evaluations = 0;
  const bool has_guess = strategy == Strategy::automatic && guess_by_plan(steady.system, frame, plan_evaluations);
  if (steady.program.slot_count > slots_worth_returning) return_free_memory();
  Ladder ladder(simulator.model, steady, frame, strategy);
  SteadyState state{.summary = has_guess ? ladder.solve_from_guess() : ladder.solve()};
  state.summary.evaluations += plan_evaluations;
  if (state.summary.converged) state.failure = ladder.find_lost_digits();
  for (std::size_t k = 0; k < simulator.model.variables.size(); ++k) {
    state.values.push_back(frame.values()[k] + 0);  // never -0
  }
  if (!state.summary.converged) state.failure = ladder.explain_failure();
  state.summary.converged = !state.failure;
  if (state.failure) return state;

  const std::span<const double> holds = frame.evaluate(steady.conditions);
  for (std::size_t k = 0; k < holds.size(); ++k) {
    if (holds[k] != 1) state.violated.push_back(steady.assertions[k]);
  }
  return state;
}

}  // namespace settle
