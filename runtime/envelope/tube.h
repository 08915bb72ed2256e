#pragma once

#include "runtime/envelope/box_formulas.h"
#include "runtime/envelope/monotone_rates.h"

namespace settle::inequalities {

/// Behaviours that come into a mode during a step. They do so within `box`, and their states are then between faces
/// that move linearly from `begin` to `end` in the course of the step.
struct Arrival {
  Box box;
  Box begin;
  Box end;  ///< empty for those that are there from the start
};

/// Holds all behaviours for as long as they stay in one mode during one step.
struct Tube {
  Arrival arrivals;  ///< all of them. The faces start at its `begin`
  Box end;           ///< where the faces end
  Box swept;         ///< all columns, during all of the step
  /// For each state.
  std::vector<double> loss;  ///< what the step's length adds to the range of the rate on a face
  Box rates;                 ///< on the two faces, at first

  [[nodiscard]] bool holds(const Arrival& arrival) const {
    return holds_all(swept, arrival.box) && holds_all(arrivals.begin, arrival.begin) && holds_all(end, arrival.end);
  }
};

/// Moves each face at a slope that no rate on it, or just outside it, can beat.
class TubeProver {
 public:
  /// With a circuit for each rate, those on the faces are bounded by monotonicity too. That costs several times as
  /// much.
  explicit TubeProver(const Automaton& automaton, std::span<const Circuit> each_rate = {});

  /// Fills in the tube from its arrivals. False if the step is too long. `times` count from `origin`.
  bool prove(Tube& tube, Interval times, Interval origin = 0.0);

  /// About how many operations the loops and the monotone rates have taken since this was last asked.
  [[nodiscard]] double take_work() { return loop_.take_work() + (monotone_ ? monotone_->take_work() : 0); }

  /// Did the last failure come from the implicit unknowns?
  [[nodiscard]] bool lost_branch() const { return lost_branch_; }

 private:
  /// What the lower and the upper face of a state may sweep.
  using Faces = std::array<Interval, 2>;

  Interval rate_on(int state, int side, Interval face, Box& box);
  bool sweep(const std::vector<Faces>& faces, Box& box, bool& needs_margin);
  void stop_at_zero(Tube& tube);

  const Columns& columns_;
  BoxFormulas rates_;
  LoopEncloser loop_;
  std::optional<MonotoneRates> monotone_;
  bool lost_branch_ = false;
};

}  // namespace settle::inequalities
