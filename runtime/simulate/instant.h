#pragma once
#include <optional>

#include "runtime/dynamics/dynamic_system.h"
#include "runtime/kernel/kernel_runner.h"
#include "runtime/steady/ladder.h"

namespace settle {

/// From time, states and held values to all else, for one choice of states: by the compiled plan where there is one,
/// else on the ladder. Each solve begins at the anchor, so a loop stays on its branch, also beyond `min` and `max`.
class Instant {
 public:
  /// `model` and `code`, which may be null, must outlive it. `point` has the parameters.
  Instant(const FlatModel& model, const DynamicSystem& dynamic, std::span<const int> state_counts,
          const CompiledPlan* code, const Point& point);

  [[nodiscard]] const std::vector<Expr>& states() const { return states_; }
  [[nodiscard]] const EquationSystem& system() const { return system_; }

  /// The trajectory passes through `point`. A mere trial may lie on another branch, and must not steer later solves.
  void anchor_at(const Point& point);

  /// After a failure, what could not be solved may be NaN.
  bool solve(Point& point);
  [[nodiscard]] Diagnostic explain_failure() const { return ladder_.explain_failure(); }

 private:
  void start_kernel(const FlatModel& model, const DynamicSystem& dynamic, const CompiledPlan& code, const Point& point);
  bool solve_by_kernel(Point& point);

  std::vector<Expr> states_;
  EquationSystem system_;
  Ladder ladder_;
  std::optional<KernelRunner> kernel_;
  std::vector<Expr> inputs_;
  std::vector<double> anchor_;
};

/// The same system, free to leave its `min` and `max`.
[[nodiscard]] EquationSystem without_limits(EquationSystem system);

}  // namespace settle
