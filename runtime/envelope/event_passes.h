#pragma once
#include <vector>

#include "runtime/envelope/range_log.h"

namespace settle::flowpipe {

/// An event as a map of the whole set. An outcome that is not the same for all behaviours is enclosed: a discrete
/// value becomes a range.
class EventPasses {
 public:
  /// All must outlive it. `system` runs the model's `pass`.
  EventPasses(const SwitchedModel& model, TaylorSystem& system, Stepper& stepper, RangeLog& log)
      : model_(model), system_(system), stepper_(stepper), log_(log) {}

  /// A switch that all behaviours have brought to a border, and its value beyond.
  struct Flip {
    int number;
    double value;
  };
  /// These give what stood in their way, or null.
  [[nodiscard]] const char* run(const std::vector<Flip>& flips);
  /// The present holds the first values, and its switches are free.
  [[nodiscard]] const char* run_at_the_start();

 private:
  /// Since the switches were last looked at.
  struct Changed {
    std::vector<bool> states;
    std::vector<bool> discretes;
    std::vector<Interval> arguments;  ///< what is known of the switches' since then
  };

  [[nodiscard]] Changed nothing_changed() const;
  [[nodiscard]] const char* update_switches(Changed changed);
  [[nodiscard]] const char* run_passes(Changed changed);
  [[nodiscard]] bool apply_pass(Changed& changed);

  const SwitchedModel& model_;
  TaylorSystem& system_;
  Stepper& stepper_;
  RangeLog& log_;
};

inline constexpr const char* undecided_event = "an event may happen to some behaviours and not to others";

/// Holds the switch if the range of its argument gives it one value, and else frees it. True if that is a change.
bool hold_or_free(const SwitchedModel& model, int number, Interval arguments, Present& present);

}  // namespace settle::flowpipe
