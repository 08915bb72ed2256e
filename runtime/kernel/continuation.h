#pragma once
#include <optional>
#include <span>
#include <vector>

#include "runtime/kernel/plan_runner.h"
#include "runtime/program/givens.h"

namespace settle {

/// Natural-parameter continuation from the nominal case of a sweep. It tells a case that is hard to reach from the
/// start values from one that lies beyond where the plant stops working.
class Continuation {
 public:
  /// `nominal` has the givens of the nominal case. The other arguments must outlive it.
  Continuation(const System& system, Frame nominal, std::span<const Slot> varied, const Dependents& dependents);

  /// Whether the nominal solution, followed along the straight line to `row`, ends on the way: at a fold, or at a min
  /// or max. False if the plan finds no nominal solution.
  [[nodiscard]] bool ends_before(std::span<const double> row);

 private:
  [[nodiscard]] bool solves_at(double share, std::span<const double> row);

  std::span<const Slot> varied_;
  const Dependents& dependents_;
  Frame frame_;
  PlanRunner plan_;
  std::vector<double> nominal_row_;
  std::vector<Slot> tears_;
  std::optional<std::vector<double>> nominal_tears_;
};

}  // namespace settle
