#pragma once
#include <functional>
#include <optional>

#include "runtime/program/dynamic_program.h"
#include "runtime/program/frame.h"

namespace settle {

/// Watches the values that are held between events.
class Switches {
 public:
  /// Both must outlive it.
  Switches(const DynamicProgram& dynamics, Frame& frame);

  /// The first that no longer has its held value. One that has no value at all keeps the old one.
  [[nodiscard]] std::optional<std::size_t> first_changed();
  /// For a switch, a continuous measure that passes through zero where it changes; NaN if there is none.
  [[nodiscard]] double distance(std::size_t number);

  /// Gives each its present value, inner ones first, or 0 if it has none.
  void set_all();

  /// Calls `solve` and switches, until the held values agree with the solution. False if they never do, or if `solve`
  /// fails and no switch can help.
  [[nodiscard]] bool settle(const std::function<bool()>& solve);
  /// The same, but the held values are put back afterwards. It gives a value to `if h > 0 then sqrt(h) else 0` in a
  /// step that passes the switch, so that the event can be found.
  [[nodiscard]] bool solve_released(const std::function<bool()>& solve);
  /// The switch that kept changing in the last `settle`, if that is why it failed.
  [[nodiscard]] const SwitchSlots* restless() const { return restless_; }

  /// The next time after the frame's at which a relation between time and a discrete value changes.
  [[nodiscard]] double next_time_event();

 private:
  enum class Rule {
    all_at_once,
    /// Cannot go round in circles for diodes in a passive network (Murty's rule).
    first_only,
    /// A switch that has changed does not change back for a rounding error.
    first_only_beyond_noise,
  };

  [[nodiscard]] std::vector<double> held_values() const;
  void hold(std::span<const double> values) const;
  [[nodiscard]] std::vector<std::size_t> all_changed();
  void forgive_noise(std::span<const double> before);
  bool try_neighbours(std::span<const double> before, const std::function<bool()>& solve);
  bool settle_by(Rule rule, const std::function<bool()>& solve);

  const SwitchSet& set_;
  const std::vector<SwitchSlots>& switches_;
  Frame& frame_;
  Slot time_;
  std::vector<double> values_;  ///< as of the last `all_changed`
  /// For each switch, the distance up to which a change counts as noise; negative for none.
  std::vector<double> dead_bands_;
  double noise_ = 0;  ///< the share of a relation's size that `first_only_beyond_noise` forgives
  const SwitchSlots* restless_ = nullptr;
};

}  // namespace settle
