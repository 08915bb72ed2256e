#pragma once
#include "runtime/verify/mode_boxes.h"

namespace settle::verifying {

/// Judges a model's claims on ranges that hold its states and carried atoms at all times, during events too.
class Observer {
 public:
  /// `allowance` must outlive it.
  Observer(const UncertainModel& model, double start_time, Allowance& allowance);

  /// `ranges` are those of the states and then of the carried atoms. Throws the allowance's Obstacle.
  [[nodiscard]] AllTimeBounds judge(const Box& ranges);

 private:
  ModeBoxes boxes_;
};

}  // namespace settle::verifying
