#pragma once
#include <span>
#include <vector>

#include "runtime/program/dynamic_program.h"
#include "runtime/program/frame.h"

namespace settle {

/// Times that differ only by rounding, such as 3*0.1 and 0.3, are one instant.
[[nodiscard]] bool is_reached(double time, double now);

/// What happens at an event, besides switching: samples tick, `pre` catches up, and `reinit` moves states.
class DiscreteStep {
 public:
  /// All must outlive it. `frame` has the parameters and the start time.
  DiscreteStep(const FlatModel& model, const DynamicProgram& dynamics, Frame& frame);

  [[nodiscard]] double next_sample_time() const;
  /// Raises the samples that are due at the frame's time, and lowers the others. True if any is due.
  bool tick();

  /// Gives each memory the value of its source. True if that of a discrete one changed.
  bool remember();

  /// Notes which `reinit`s are due now, and their values.
  void evaluate_reinits();
  /// Carries those out. True if there were any. Throws InputError for one whose variable is not among `states`.
  bool reinitialize(std::span<const Slot> states);

 private:
  struct Clock {
    Slot slot;
    double start;
    double interval;
    double ticks;

    [[nodiscard]] double next() const { return start + ticks * interval; }
  };

  const FlatModel& model_;
  const DynamicProgram& dynamics_;
  const EventSet& events_;
  Frame& frame_;
  std::vector<Clock> clocks_;
  std::vector<double> reinit_values_;
};

}  // namespace settle
