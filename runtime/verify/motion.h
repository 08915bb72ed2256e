#pragma once
// What the signs of the rates say about where behaviours can go between events.
#include "runtime/envelope/transitions.h"
#include "runtime/verify/allowance.h"
#include "runtime/verify/monotone.h"

namespace settle::verifying {

using Directions = std::vector<int>;

/// The rates that go with these directions, and zero.
[[nodiscard]] Box closed_signs(const Directions& directions);

/// In its automaton the discrete inputs are carried atoms, so that their values belong to the mode.
class Motion {
 public:
  /// How hard ranges are narrowed. Small boxes gain little from more than the least.
  enum class Care { quick, thorough };

  /// `model` and `allowance` must outlive it. Any of its searches may throw the allowance's Obstacle.
  Motion(const UncertainModel& model, Care care, Allowance& allowance);
  Motion(const Motion&) = delete;
  Motion& operator=(const Motion&) = delete;

  [[nodiscard]] const inequalities::Automaton& automaton() const { return automaton_; }
  [[nodiscard]] inequalities::Transitions& transitions() { return transitions_; }
  /// A discrete input.
  struct Switch {
    int column;
    Interval range;
    double first;
  };
  [[nodiscard]] const std::vector<Switch>& switches() const { return switches_; }
  [[nodiscard]] bool has_continuous_rates() const { return has_continuous_rates_; }
  /// Does any formula hold the time?
  [[nodiscard]] bool uses_time() const { return uses_time_; }
  /// Those of the states come first.
  [[nodiscard]] Box rates(const Box& box);
  /// Have the rates and the outputs values all over the box and just around it? Then no behaviour comes to an end
  /// there.
  [[nodiscard]] bool goes_on_from(const Box& box);
  /// The model's values, then its claims' conditions.
  [[nodiscard]] Box outputs(const Box& box);

  /// As `Transitions::settle`, with what the algebraic loops add.
  [[nodiscard]] std::vector<inequalities::Passage> settle(inequalities::Passage start, Box& conditions);

  /// Where behaviours can take up these directions.
  struct Start {
    Directions directions;
    Box box;
    Box rates = {};  ///< what is known of them there
  };
  /// Just after an event.
  [[nodiscard]] std::vector<Start> starts(const Box& box);
  /// With no event, for behaviours in `box` that had the directions `before`.
  [[nodiscard]] std::vector<Start> turns(const Box& box, const Directions& before);

  /// All that behaviours reach from a start while they keep its directions. Empty if they cannot keep them.
  [[nodiscard]] Box sweep(const Start& start, Care care);
  [[nodiscard]] Box sweep(const Start& start) { return sweep(start, care_); }
  /// The columns that hold the ranges of `sums_with_lags`. Only `sweep` knows how they change in time.
  [[nodiscard]] std::span<Interval> sums_in(Box& box) const { return std::span(box).subspan(first_sum_, sums_.size()); }

  /// Keeps the part of the box where its mode and these directions are possible. False if there is none.
  bool confine(Box& box, const Directions& directions);
  /// Keeps the part where the states' rates are within `rates`.
  bool contract(Box& box, const Box& rates);
  /// False only if they are within `rates` nowhere in the box.
  bool has_rates_in(const Box& box, const Box& rates);
  /// Has each rate its sign somewhere in the box, and not just the value zero?
  bool can_move(const Box& box, const Directions& directions);
  /// How long a behaviour can stay in the box without an event.
  [[nodiscard]] double longest_stay(const Box& box);

  /// With these directions, does nothing at all change until a discrete input does?
  [[nodiscard]] bool is_at_rest(const Directions& directions) const;

 private:
  void add_starts(Box box, const Directions* before, Box& signs, Directions& chosen, std::vector<Start>& found);
  bool shave(Box& box, const Box& signs, const Directions& strict, Care care);
  [[nodiscard]] Box just_around(Box box) const;
  [[nodiscard]] Box ahead_of(const Start& start) const;
  bool limit_sums(const Start& start, Box& box);
  /// With the ranges that algebraic loops leave to their unknowns.
  [[nodiscard]] Box solved(Box box);
  bool propagate(Box& box, const Box& rates);
  bool can_jump_out(Expr unknown, const Box& box);
  bool may_turn(const Box& box, const Directions& directions);
  bool has_causes(const Directions& before, const Start& after);

  const UncertainModel& model_;
  Allowance& allowance_;
  Care care_;
  std::vector<Quantity> sums_;
  inequalities::Automaton automaton_;
  inequalities::Transitions transitions_;
  inequalities::BoxFormulas rates_;
  inequalities::BoxFormulas outputs_;
  Propagator propagator_;
  std::vector<Switch> switches_;
  Box ceilings_;  ///< the ranges of the quantities that never rise
  int first_slack_;
  std::size_t first_sum_ = 0;
  bool has_jumping_loop_;
  bool has_continuous_rates_;
  bool is_autonomous_;  ///< the rates do not hold the time
  bool uses_time_;
};

/// How long something that changes at `rate` can stay within `range`.
[[nodiscard]] double longest_stay_in(Interval range, Interval rate);

}  // namespace settle::verifying
