#pragma once
#include <span>
#include <vector>

#include "runtime/kernel/engine.h"
#include "runtime/program/frame.h"

namespace settle {

/// Has the system a plan that Newton's method can follow?
[[nodiscard]] inline bool has_quick_plan(const System& system) {
  return !system.plan.routines.empty() && system.plan.obstacle.empty();
}

/// Runs a system's plan on one batch of cases after another. After the first it allocates nothing.
class PlanRunner {
 public:
  /// With `NumberType::scalar` it works on `frame` itself, and else on a copy of it in each lane.
  /// Both must outlive it.
  PlanRunner(const System& system, Frame& frame, NumberType type, bool has_limits = true);

  [[nodiscard]] const Engine& engine() const { return engine_; }
  [[nodiscard]] const System& system() const { return system_; }
  [[nodiscard]] const Machine& machine() const { return machine_; }
  [[nodiscard]] const LoopRun* loops() const { return loops_.data(); }
  /// How many cases a batch has.
  [[nodiscard]] int width() const { return engine_.width; }
  /// `width()` values, one for each case.
  [[nodiscard]] double* lanes(Slot slot) const { return machine_.frame + static_cast<std::size_t>(slot) * width(); }
  /// 1 or 0 for each case.
  [[nodiscard]] double* solved() const { return solved_.as(); }

  void prepare(const Routine& routine) const { engine_.prepare(machine_, routine); }
  void run(const Routine& routine) const { engine_.run(machine_, routine); }

  /// Gives every unknown but those of `System::alias_copies`, in the cases that are then `solved()`: those within
  /// `given_limits` whose loops converge and whose values are finite and within their limits.
  void solve(std::span<const SlotLimits> given_limits = {});
  /// The same, but each search begins at the value that its tear variable has.
  void solve_from_guess();

  /// The next solve chooses them anew.
  void forget_pivots();
  [[nodiscard]] long evaluations() const;

 private:
  void solve(std::span<const SlotLimits> given_limits, bool from_guess);

  const System& system_;
  const Engine& engine_;
  Numbers own_frame_;
  Numbers registers_;
  Numbers solved_;
  Machine machine_;
  std::vector<LoopRun> loops_;
  std::vector<SlotLimits> limits_;
  std::vector<Slot> unlimited_;
};

}  // namespace settle
