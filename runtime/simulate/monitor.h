#pragma once
#include <vector>

#include "runtime/program/dynamic_program.h"
#include "runtime/program/frame.h"

namespace settle {

/// Watches what ends a simulation, and what deserves a warning.
class Monitor {
 public:
  /// All that it refers to must outlive it.
  Monitor(const FlatModel& model, const DynamicProgram& dynamics, Frame& frame, double tolerance,
          bool judges_assertions);

  /// The first assertion of level error that does not hold.
  [[nodiscard]] const Notice* violated();
  /// The same after a solve has failed, among those whose relations still have values.
  [[nodiscard]] const Notice* violated_with_values();
  [[nodiscard]] const Notice* termination();
  /// The first equation with a condition that has no value.
  [[nodiscard]] const Notice* lost_condition();
  [[nodiscard]] bool calls_for_an_event() { return violated() || termination() || lost_condition(); }

  /// Adds those that are new: an assertion of level warning, or a variable outside its min and max.
  void collect_warnings(std::vector<Diagnostic>& warnings);

 private:
  const FlatModel& model_;
  const DynamicProgram& dynamics_;
  Frame& frame_;
  double tolerance_;
  bool judges_assertions_;
  std::vector<UnknownSlots> limited_;  // none once one has been warned of
  std::vector<bool> has_warned_of_assertion_;
};

}  // namespace settle
