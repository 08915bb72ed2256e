#pragma once
// The engine for one number type. It is compiled with wider instructions than the rest of the program, so it must
// not bring forth any function that other files share: it allocates nothing, and calls only what is inlined.
#include "runtime/kernel/newton.h"

namespace settle {

template <class Real>
void Solver<Real>::search(Residual residual, Slopes slopes) {
  solved_ = Newton<Real>(frame_, *next_loop_++, residual, slopes).solve(solved_ > 0.0);
}

template <class Real>
struct EngineCode {
  static Real* slots(double* memory) { return reinterpret_cast<Real*>(memory); }
  static const Real* slots(const double* memory) { return reinterpret_cast<const Real*>(memory); }

  static void run_tape(std::span<const Tape::Instruction> instructions, double* memory) {
    Real* const slot = slots(memory);
    for (const Tape::Instruction& step : instructions) {
      slot[step.result] = calculate(step.op, slot[step.a], slot[step.b], slot[step.c]);
    }
  }

  static void copy(std::span<const SlotCopy> copies, const double* from, double* to) {
    for (const SlotCopy& each : copies) slots(to)[each.to] = slots(from)[each.from];
  }

  static void solve(const Kernel& kernel, double* frame, LoopRun* loops, std::span<const SlotLimits> limits,
                    const double* limit_slots, double* solved) {
    Solver<Real> solver(slots(frame), loops);
    kernel.solve(frame, &solver);
    auto lanes = solver.solved() > 0.0;
    for (const SlotLimits& each : limits) {
      const Real& value = slots(frame)[each.slot];
      lanes = lanes && slots(limit_slots)[each.min] <= value && value <= slots(limit_slots)[each.max];
    }
    *slots(solved) = lanes;
  }

  static void widen(std::span<const SlotLimits> limits, const double* frame, const double* count, double* low,
                    double* high) {
    const auto counts = *slots(count) > 0.0;
    const bool all_count = !any(!counts);
    for (std::size_t k = 0; k < limits.size(); ++k) {
      const Real& result = slots(frame)[limits[k].slot];
      const Real value = all_count ? result : select(counts, result, __builtin_nan(""));
      slots(low)[k] = select(value < slots(low)[k], value, slots(low)[k]);
      slots(high)[k] = select(value > slots(high)[k], value, slots(high)[k]);
    }
  }
};

template <class Real>
const Engine& engine_for() {
  using Code = EngineCode<Real>;
  static constexpr Engine engine{slots_in<Real, double>, Code::run_tape, Code::copy, Code::solve, Code::widen};
  return engine;
}

}  // namespace settle
