#pragma once
#include <optional>
#include <span>
#include <vector>

#include "runtime/envelope/enclosure.h"
#include "runtime/envelope/stepper.h"

namespace settle::flowpipe {

/// Gathers the ranges of a model's outputs at the times that were asked for, and between them.
class RangeLog {
 public:
  /// All three must outlive it.
  RangeLog(const UncertainModel& model, const SwitchedModel& switched, const EnclosureTask& task);

  /// The first of the times that is after `clock`, or infinity.
  [[nodiscard]] double time_after(double clock) const;
  /// Is it at one of the times, with all behaviours?
  [[nodiscard]] bool is_due(const Stepper& stepper) const;

  /// After a survey.
  void add_instant(const Stepper& stepper);
  /// After a step is proved, and before it is committed.
  void add_step(const Stepper& stepper, const Stride& stride);
  /// The range of a claim during an event.
  void add_claim(int claim, Interval times, Interval range);

  /// What is added from now on can be taken back, as steps that lead nowhere would only widen the ranges.
  void begin_trial();
  void end_trial(bool is_kept);

  /// Is the claim proved otherwise up to that time?
  [[nodiscard]] bool is_known(int claim, double time) const {
    return claim >= 0 && !claims_hold_until_.empty() && time <= claims_hold_until_[claim];
  }
  /// Has no behaviour been seen that may break this claim?
  [[nodiscard]] bool has_held(int claim) const { return has_held_[claim]; }

  /// The rows for the first `count` times.
  [[nodiscard]] Enclosure enclosure(std::size_t count) &&;
  /// For each number, how much of the polynomials' curvature is due to it.
  [[nodiscard]] const std::vector<double>& curvatures() const { return curvatures_; }

 private:
  void add_cut(const Stepper& stepper, std::size_t row);
  void take(std::vector<Interval>& row, int output, Interval range);
  void note_curvature(const TaylorShape& shape, const TaylorModel& polynomial, double width);

  const SwitchedModel& switched_;
  std::span<const double> times_;
  std::span<const double> claims_hold_until_;
  int value_count_;
  int output_count_;
  Enclosure rows_;
  std::vector<bool> has_held_;
  std::vector<double> curvatures_;

  struct Trial {
    std::vector<bool> has_held;
    std::vector<std::pair<Interval*, Interval>> old_ranges = {};
  };
  std::optional<Trial> trial_;
};

}  // namespace settle::flowpipe
