#pragma once
#include <functional>
#include <optional>

#include "runtime/dynamics/dynamic_system.h"
#include "runtime/steady/subsystem.h"

namespace settle {

/// Watches the values that are held between events.
class Switches {
 public:
  /// `switches` must outlive it.
  Switches(const FlatModel& model, const std::vector<Switch>& switches);

  /// The first that no longer has its held value. One that has no value at all keeps the old one.
  [[nodiscard]] std::optional<std::size_t> first_changed(const Point& point);
  /// For a switch, a continuous measure that passes through zero where it changes; NaN if there is none.
  [[nodiscard]] double distance(std::size_t number, const Point& point);

  /// Gives each its value at `point`, inner ones first, or 0 if it has none.
  void set_all(Point& point);

  /// Calls `solve` and switches, until the held values agree with the solution. False if they never do, or if `solve`
  /// fails and no switch can help.
  [[nodiscard]] bool settle(Point& point, const std::function<bool()>& solve);
  /// The switch that kept changing in the last `settle`, if that is why it failed.
  [[nodiscard]] const Switch* restless() const { return restless_; }

  /// The next time after the point's at which a relation between time and a discrete value changes.
  [[nodiscard]] double next_time_event(const Point& point);

 private:
  const std::vector<Switch>& switches_;
  Formulas values_;
  Formulas distances_;
  Formulas timer_times_;
  const Switch* restless_ = nullptr;
};

}  // namespace settle
