#pragma once
#include "runtime/verify/episode.h"

namespace settle::verifying {

/// What can follow on a part of an episode.
struct Exits {
  std::vector<Motion::Start> starts = {};
  Box conditions = {};                   ///< of the claims, during the events on the way
  double earliest = Interval::infinity;  ///< since the episode began
};

/// Throws an Obstacle if there is no end to the possibilities.
class ExitFinder {
 public:
  /// Both must outlive it.
  ExitFinder(const UncertainModel& model, Motion& motion);

  /// How behaviours begin.
  [[nodiscard]] Exits at_start(double time);
  /// A state turns, or a condition brings an event about.
  [[nodiscard]] Exits by_itself(const Leg& leg, const Directions& directions);
  /// Discrete inputs change.
  [[nodiscard]] Exits by_switching(const Box& box);

  [[nodiscard]] bool has_switches() const;

 private:
  [[nodiscard]] std::vector<Box> with_all_inputs(const Box& box) const;
  [[nodiscard]] std::vector<Box> first_modes(Box box, double time);
  void note_conditions(const Box& ranges, Exits& exits) const;
  void run_event(inequalities::Passage passage, Exits& exits);
  void switch_inputs(const Box& before, Exits& exits);

  const UncertainModel& model_;
  Motion& motion_;
  const inequalities::Columns& columns_;
};

}  // namespace settle::verifying
