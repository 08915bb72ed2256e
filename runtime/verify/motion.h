#pragma once
// What the signs of the rates say about where behaviours can go between events.
#include "runtime/envelope/transitions.h"

namespace settle::verifying {

using Directions = std::vector<int>;

/// In its automaton the discrete inputs are carried atoms, so that their values belong to the mode.
class Motion {
 public:
  explicit Motion(const UncertainModel& model);
  Motion(const Motion&) = delete;
  Motion& operator=(const Motion&) = delete;

  [[nodiscard]] const inequalities::Automaton& automaton() const { return automaton_; }
  [[nodiscard]] inequalities::Transitions& transitions() { return transitions_; }
  /// The columns of the discrete inputs, with their ranges.
  [[nodiscard]] std::vector<std::pair<int, Interval>> switches() const;
  /// The model's values, then its claims' conditions.
  [[nodiscard]] Box outputs(const Box& box);

  /// Where behaviours can take up these directions.
  struct Start {
    Directions directions;
    Box box;
  };
  /// Just after an event.
  [[nodiscard]] std::vector<Start> starts(const Box& box);
  /// With no event, for behaviours in `box` that had the directions `before`.
  [[nodiscard]] std::vector<Start> turns(const Box& box, const Directions& before);

  /// All that behaviours reach from a start while they keep its directions. Empty if they cannot keep them.
  [[nodiscard]] Box sweep(const Start& start);

  /// With these directions, does nothing at all change until a discrete input does?
  [[nodiscard]] bool is_at_rest(const Directions& directions) const;

 private:
  void add_starts(Box box, const Directions* before, Box& signs, Directions& chosen, std::vector<Start>& found);
  bool contract(Box& box, const Box& signs);
  bool can_move(const Box& box, const Directions& directions);
  bool shave(Box& box, const Box& signs, const Directions& strict);
  bool has_causes(const Directions& before, const Start& after);

  const UncertainModel& model_;
  inequalities::Automaton automaton_;
  inequalities::Transitions transitions_;
  inequalities::BoxFormulas rates_;
  inequalities::BoxFormulas outputs_;
  Propagator propagator_;
  Box ceilings_;  ///< the ranges of the quantities that never rise
  int first_slack_;
  bool has_continuous_rates_;
  bool is_autonomous_;
};

}  // namespace settle::verifying
