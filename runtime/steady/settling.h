#pragma once
#include <optional>
#include <vector>

#include "runtime/program/steady_program.h"
#include "runtime/steady/ladder.h"

namespace settle {

/// Pseudo-time: follows a model's dynamics from its start values with implicit Euler steps that grow without limit.
/// Only where it ends matters, so the steps are chosen to keep changes modest and not for accuracy.
class Settling {
 public:
  /// Both must outlive it.
  Settling(const FlatModel& model, const EulerStep& step) : model_(model), step_(step) {}

  /// Makes the next `run` compute afresh, for other given values.
  void forget() { has_run_ = false; }

  /// Where the model got to, which may be short of rest. Null if it could not take a step.
  const Frame* run(const Frame& known, long& evaluations);

 private:
  bool follow(long& evaluations);
  [[nodiscard]] double largest_change() const;

  const FlatModel& model_;
  const EulerStep& step_;
  std::optional<Frame> frame_;
  std::optional<Ladder> ladder_;
  bool has_run_ = false;
  bool has_moved_ = false;
};

}  // namespace settle
