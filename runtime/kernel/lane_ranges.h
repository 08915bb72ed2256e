#pragma once
#include <span>
#include <vector>

#include "runtime/kernel/plan_runner.h"

namespace settle {

/// The running range of some values over a plan's solved cases, kept in lanes. Aliases share theirs.
class LaneRanges {
 public:
  /// `plan` must outlive it.
  LaneRanges(const PlanRunner& plan, std::span<const SignedSlot> places);

  /// Takes in the cases that the plan has now.
  void widen();
  /// Merges the ranges into `low` and `high`, which have a number for each place, and begins anew.
  void hand_over(std::span<double> low, std::span<double> high);

 private:
  void clear();

  const PlanRunner& plan_;
  std::vector<Slot> slots_;
  std::vector<SignedSlot> positions_;  // of each place, among the slots
  Numbers low_;
  Numbers high_;
};

}  // namespace settle
