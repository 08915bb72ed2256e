#pragma once
#include "runtime/kernel/plan_runner.h"

namespace settle {

/// Finds the cases of a batch that the ladder's test of `converged` would accept by a wide margin. It follows the plan
/// once more on `Jolted` numbers, in a frame of its own, and sees how far the unknowns move. A case that it does not
/// clear may still be right: the ladder must judge it.
class Screen {
 public:
  /// `plan` must outlive it, and have its givens in place.
  explicit Screen(const PlanRunner& plan);

  /// Follows the plan's frame, in which these slots have changed.
  void update_givens(std::span<const Slot> varied, const Routine& bindings, const Routine& preparations);

  /// After a solve: 1 for each case that is solved and beyond doubt, else 0.
  [[nodiscard]] const double* clear_cases();

 private:
  const PlanRunner& plan_;
  Numbers frame_;
  Numbers cleared_;
  ScreenRun run_;
};

}  // namespace settle
