#pragma once

#include <functional>
#include <span>
#include <vector>

#include "runtime/program/dynamic_program.h"
#include "runtime/program/frame.h"

namespace settle {

/// Times that differ only by rounding, such as 3*0.1 and 0.3, are one instant. This is its last moment.
[[nodiscard]] double end_of_instant(double time);
[[nodiscard]] inline bool is_reached(double time, double now) { return time <= end_of_instant(now); }

/// Calls `solve`, and again after each impure call that is due and not yet among those `made`. Gives its last result.
[[nodiscard]] bool solve_with_calls(const EventSet& events, Frame& frame, std::vector<bool>& made,
                                    const std::function<bool()>& solve);

/// The parts of runtime/dynamics/event_step.h that need no solving, on doubles.
class DiscreteStep {
 public:
  /// All must outlive it. `frame` has the parameters and the start time.
  DiscreteStep(const FlatModel& model, const DynamicProgram& dynamics, Frame& frame);

  [[nodiscard]] double next_sample_time() const;
  /// Gives each memory the value of its source.
  void begin_event();
  /// Raises the samples that are due at the frame's time, and lowers the others. True if any is due.
  bool tick();
  /// Carries out the reinits that are due, and gives each memory its next value. True if that calls for another pass.
  bool finish_pass();
  /// Those of the last pass.
  [[nodiscard]] std::span<const ReinitSlots> reinits_done() const { return done_; }

 private:
  struct Clock {
    Slot slot;
    double start;
    double interval;
    double ticks;
    [[nodiscard]] double next() const { return start + ticks * interval; }
  };

  Slot time_;
  const EventSet& events_;
  Frame& frame_;
  std::vector<Clock> clocks_;
  std::vector<ReinitSlots> done_;
};

}  // namespace settle
