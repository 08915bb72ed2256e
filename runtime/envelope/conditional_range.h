#pragma once
#include <vector>

#include "runtime/envelope/stepper.h"

namespace settle::flowpipe {

/// The points of a part of a step at which behaviours pass one time. A quantity's range over them is bounded by
/// Lagrangian relaxation: any multiple of (time - that time) may be added, and the best one cancels most of its range.
class TimeCut {
 public:
  /// Together they hold all such points of the step that was just proved. `stepper` must outlive them.
  [[nodiscard]] static std::vector<TimeCut> of(const Stepper& stepper, const Dependence& time, double when);

  /// An end that is inside `known` may be left loose.
  [[nodiscard]] Interval range_of(const Dependence& quantity, Interval known) const;

 private:
  TimeCut(const Stepper& stepper, Interval part, const Dependence& lateness);

  [[nodiscard]] Dependence over_part(Dependence quantity) const;
  [[nodiscard]] std::vector<double> linear_terms(const Dependence& quantity) const;
  [[nodiscard]] double best_multiplier(const std::vector<double>& terms, double side) const;

  const Stepper* stepper_;
  double first_;  ///< of the step's time, which runs from 0 to 1
  double length_;
  Dependence lateness_;
  bool heeds_errors_;  ///< they blur the time enough to matter to the choice of a multiplier
  std::vector<double> lateness_terms_;
};

}  // namespace settle::flowpipe
