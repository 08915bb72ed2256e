#pragma once
#include "runtime/simulate/switches.h"

namespace settle {

/// Times that differ only by rounding, such as 3*0.1 and 0.3, are one instant.
[[nodiscard]] bool is_reached(double time, double now);

/// What happens at an event, besides switching: samples tick, `pre` catches up, and `reinit` moves states.
class DiscreteStep {
 public:
  /// `dynamic` must outlive it. `point` has the parameters and the start time.
  DiscreteStep(const FlatModel& model, const DynamicSystem& dynamic, const Point& point);

  [[nodiscard]] double next_sample_time() const;
  /// Raises the samples that are due at the point's time, and lowers the others. True if any is due.
  bool tick(Point& point);
  /// Gives each memory the value of its source. True if that of a discrete one changed.
  bool remember(Point& point);
  /// Carries out the `reinit`s whose condition holds `before`. True if there were any.
  /// Throws InputError for one whose variable is not among `states`.
  bool reinitialize(const Point& before, std::span<const Expr> states, Point& point);

 private:
  struct Clock {
    Expr atom;
    double start;
    double interval;
    double ticks;

    [[nodiscard]] double next() const { return start + ticks * interval; }
  };

  const FlatModel& model_;
  const DynamicSystem& dynamic_;
  std::vector<Clock> clocks_;
  Formulas sources_;
  std::vector<bool> is_discrete_;
  Formulas reinits_;
};

}  // namespace settle
