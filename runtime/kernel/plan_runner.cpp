#include "runtime/kernel/plan_runner.h"

#include <algorithm>
#include <numeric>

#include "runtime/kernel/instructions.h"

namespace settle {

PlanRunner::PlanRunner(const System& system, Frame& frame, NumberType type, bool has_limits)
    : system_(system),
      engine_(engine_for(type)),
      registers_(frame.program().register_count(), width()),
      solved_(1, width()),
      machine_{&frame.program(), frame.program().code_for(type), frame.values().data(), registers_.as()} {
  const Program& program = frame.program();
  if (type != NumberType::scalar) {
    own_frame_ = Numbers(program.slot_count, width());
    machine_.frame = own_frame_.as();
    for (Slot slot = 0; slot < program.slot_count; ++slot) std::fill_n(lanes(slot), width(), frame[slot]);
  }
  loops_.reserve(system.plan.loops.size());
  for (const PlanLoop& loop : system.plan.loops) loops_.emplace_back(program, loop, width());

  const auto add_limits = [&](const UnknownSlots& unknown) {
    if (has_limits && (unknown.min != program.lowest || unknown.max != program.highest)) {
      limits_.push_back({unknown.slot, unknown.min, unknown.max});
    } else {
      unlimited_.push_back(unknown.slot);
    }
  };
  std::ranges::for_each(system.unknowns, add_limits);
  std::ranges::for_each(system.formula_aliases, add_limits, &FormulaAlias::unknown);
}

void PlanRunner::solve(std::span<const SlotLimits> given_limits) { solve(given_limits, false); }

void PlanRunner::solve_from_guess() { solve({}, true); }

void PlanRunner::solve(std::span<const SlotLimits> given_limits, bool from_guess) {
  std::fill_n(solved(), width(), 1.0);
  // A small model is solved in the time of a few calls, so those that have nothing to do are left out.
  if (!given_limits.empty()) engine_.check(given_limits, machine_.frame, solved());
  engine_.solve(machine_, system_.plan, loops_.data(), from_guess, solved());
  if (const Routine& aliases = machine_.program->routines[system_.alias_formulas]; !aliases.calls.empty()) run(aliases);
  if (!limits_.empty()) engine_.check(limits_, machine_.frame, solved());
  engine_.check_finite(unlimited_, machine_.frame, solved());
}

void PlanRunner::forget_pivots() {
  for (LoopRun& run : loops_) run.has_pivots = false;
}

long PlanRunner::evaluations() const {
  return std::accumulate(loops_.begin(), loops_.end(), 0L, [](long sum, auto& run) { return sum + run.evaluations; });
}

}  // namespace settle
