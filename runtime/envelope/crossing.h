#pragma once
#include <optional>
#include <vector>

#include "runtime/envelope/pacer.h"

namespace settle::flowpipe {

/// Takes the set through a border of a switch, as a Poincaré map. Each behaviour goes on for its own time, a polynomial
/// in the numbers, until all are on the border. What is left of their distance is bridged by the mean value theorem.
/// So all behaviours change their mode together, each at its own time, and the polynomials stay smooth.
class BorderCrossing {
 public:
  /// All must outlive it.
  BorderCrossing(const SwitchedModel& model, Stepper& stepper, Pacer& pacer, EventPasses& events)
      : model_(model), stepper_(stepper), pacer_(pacer), events_(events) {}

  /// A held switch that moves towards a border.
  struct Target {
    int number;
    double direction;  ///< of its argument
    double border;
    double soonest;  ///< about how long the first behaviour takes to get there
  };
  /// After a survey: those that a behaviour may reach within about `time` and before `latest`, the soonest first.
  [[nodiscard]] std::vector<Target> targets_within(double time, double latest) const;
  /// Would nothing that matters happen at its border? It spoils the survey.
  [[nodiscard]] bool is_silent(const Target& target);

  /// After a survey. It may stop short for a border that comes sooner. If the behaviours do not all pass cleanly, it
  /// gives false and leaves the present as it was but for the switch, which is free for as long as it tried.
  [[nodiscard]] bool cross(const Target& target);

 private:
  /// How far the behaviours are from the border, and how fast they approach it.
  struct Approach {
    Dependence gap;
    Dependence speed;
    Interval gaps;
    Interval speeds;
  };

  [[nodiscard]] Approach approach_to(const Target& target) const;
  [[nodiscard]] std::vector<Target> tied_with(const Target& target) const;
  [[nodiscard]] TaylorModel time_to_border(const Approach& approach) const;
  [[nodiscard]] Stride stride_of(TaylorModel length, double longest) const;
  [[nodiscard]] bool add_courses(const Target& target, std::vector<Interval>& courses) const;
  enum class Landing { done, postponed, failed };
  [[nodiscard]] bool is_overtaken(const std::vector<int>& watched, double soonest) const;
  [[nodiscard]] Landing land(const Target& target, const std::vector<Target>& tied);
  void synchronize();

  const SwitchedModel& model_;
  Stepper& stepper_;
  Pacer& pacer_;
  EventPasses& events_;
};

}  // namespace settle::flowpipe
