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
  /// `frame` has the givens of any case. The other arguments must outlive it.
  Continuation(const System& system, Frame frame, std::span<const Slot> varied, std::span<const double> nominal_row,
               const Dependents& dependents);

  /// Whether the nominal solution, followed along the straight line to `row`, ends on the way: at a fold, or at a min
  /// or max. False if the plan finds no nominal solution.
  [[nodiscard]] bool ends_before(std::span<const double> row);

 private:
  void move_to(double share, std::span<const double> row);
  [[nodiscard]] bool solves_at(double share, std::span<const double> row);

  std::span<const Slot> varied_;
  const Dependents& dependents_;
  Frame frame_;
  PlanRunner plan_;
  std::span<const double> nominal_row_;
  std::vector<Slot> tears_;
  std::optional<std::vector<double>> nominal_tears_;
};

}  // namespace settle
