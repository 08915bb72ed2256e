#pragma once
// The engine for one number type. It is compiled with wider instructions than the rest of the program, so it must
// not bring forth any function that other files share: it allocates nothing, and calls only what is inlined.
#include "runtime/kernel/newton.h"
#include "runtime/kernel/screen_code.h"

namespace settle {

template <class Real>
struct EngineCode {
  static Real* numbers(double* memory) { return reinterpret_cast<Real*>(memory); }
  static const Real* numbers(const double* memory) { return reinterpret_cast<const Real*>(memory); }

  static Runner<Real> runner_of(const Machine& machine) {
    return {*machine.program, machine.code, numbers(machine.frame), numbers(machine.registers)};
  }

  template <BodyKind kind>
  static void run(const Machine& machine, const Routine& routine) {
    runner_of(machine).template run<kind>(routine);
  }

  static void solve(const Machine& machine, const Plan& plan, LoopRun* loops, bool from_guess, double* solved) {
    const Runner<Real> runner = runner_of(machine);
    const Routine* const routines = machine.program->routines.data();
    Real* const frame = numbers(machine.frame);
    auto lanes = *numbers(solved) > 0.0;
    for (std::size_t k = 0; k < plan.loops.size(); ++k) {
      runner.template run<BodyKind::values>(routines[plan.routines[k]]);
      lanes = Newton<Real>(runner, routines[plan.loops[k].routine], frame, loops[k]).solve(lanes, from_guess);
    }
    runner.template run<BodyKind::values>(routines[plan.routines.back()]);
    for (const Slot requirement : plan.requirements) lanes = lanes && frame[requirement] > 0.0;
    *numbers(solved) = lanes;
  }

  static void check(std::span<const SlotLimits> limits, const double* frame, double* solved) {
    auto lanes = *numbers(solved) > 0.0;
    for (const SlotLimits& each : limits) {
      const Real& value = numbers(frame)[each.slot];
      lanes = lanes && numbers(frame)[each.min] <= value && value <= numbers(frame)[each.max];
    }
    *numbers(solved) = lanes;
  }

  static void check_finite(std::span<const Slot> slots, const double* frame, double* solved) {
    const Real largest = __DBL_MAX__;
    auto lanes = *numbers(solved) > 0.0;
    for (const Slot slot : slots) lanes = lanes && abs(numbers(frame)[slot]) <= largest;
    *numbers(solved) = lanes;
  }

  static void widen(std::span<const Slot> slots, const double* frame, const double* count, double* low, double* high) {
    const auto counts = *numbers(count) > 0.0;
    const bool all_count = !any(!counts);
    for (std::size_t k = 0; k < slots.size(); ++k) {
      const Real& result = numbers(frame)[slots[k]];
      const Real value = all_count ? result : select(counts, result, __builtin_nan(""));
      numbers(low)[k] = select(value < numbers(low)[k], value, numbers(low)[k]);
      numbers(high)[k] = select(value > numbers(high)[k], value, numbers(high)[k]);
    }
  }

  static Runner<Jolted<Real>> jolted_runner_of(const Machine& machine) {
    return {*machine.program, machine.code, reinterpret_cast<Jolted<Real>*>(machine.frame),
            reinterpret_cast<Jolted<Real>*>(machine.registers)};
  }

  static void prepare_jolted(const Machine& machine, const Routine& routine) {
    jolted_runner_of(machine).template run<BodyKind::prepare>(routine);
  }

  static void screen(const Machine& machine, const LoopRun* loops, const ScreenRun& run, double* solved) {
    const Runner<Jolted<Real>> runner = jolted_runner_of(run.jolted);
    const Routine* const routines = machine.program->routines.data();
    const Plan& plan = run.system->plan;
    const Real* const frame = numbers(machine.frame);
    auto lanes = *numbers(solved) > 0.0;
    for (std::size_t k = 0; k < plan.loops.size() && any(lanes); ++k) {
      runner.template run<BodyKind::values>(routines[plan.routines[k]]);
      lanes = LoopScreen<Real>(runner, run, frame, loops[k]).follow(lanes, run.loops[k].has_switch);
    }
    if (any(lanes)) {
      runner.template run<BodyKind::values>(routines[plan.routines.back()]);
      for (const Slot requirement : plan.requirements) lanes = lanes && numbers(run.jolted.frame)[requirement] > 0.0;
      lanes = DigitScreen<Real>(run, frame).keep_precise(lanes);
    }
    *numbers(solved) = lanes;
  }

  static constexpr Engine engine() {
    return {slots_in<Real, double>,
            run<BodyKind::prepare>,
            run<BodyKind::values>,
            solve,
            check,
            check_finite,
            widen,
            prepare_jolted,
            screen};
  }
};

}  // namespace settle
