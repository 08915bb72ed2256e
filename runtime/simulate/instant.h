#pragma once
#include <optional>
#include <span>
#include <vector>

#include "runtime/kernel/plan_runner.h"
#include "runtime/program/dynamic_program.h"
#include "runtime/steady/ladder.h"

namespace settle {

/// From time, states and held values to all else, for one choice of states: by the plan, and on the ladder where that
/// fails or is for another choice. Each solve begins at the anchor, so a loop stays on its branch, also beyond `min`
/// and `max`.
class Instant {
 public:
  /// All but the counts must outlive it. Throws InputError if the equations do not suit these states.
  Instant(const FlatModel& model, const DynamicProgram& dynamics, std::span<const int> state_counts, Frame& frame);

  [[nodiscard]] std::span<const Slot> states() const { return states_; }
  [[nodiscard]] std::span<const Slot> rates() const { return rates_; }
  [[nodiscard]] const System& system() const { return system_; }

  /// The trajectory passes through the frame's values. A mere trial may lie on another branch, and must not steer later
  /// solves.
  void anchor();

  /// After a failure, what could not be solved may be NaN.
  bool solve();
  [[nodiscard]] Diagnostic explain_failure() const { return ladder_.explain_failure(); }

 private:
  Frame& frame_;
  std::vector<Slot> states_;
  std::vector<Slot> rates_;
  std::optional<System> other_system_;
  const System& system_;
  Ladder ladder_;
  std::optional<PlanRunner> plan_;
  /// The unknowns that a search may begin from: the plan's tears first, then all.
  std::vector<Slot> anchored_;
  std::size_t tear_count_ = 0;
  std::vector<double> anchor_;
};

}  // namespace settle
