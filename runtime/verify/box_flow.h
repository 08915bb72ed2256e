#pragma once
#include "runtime/envelope/transitions.h"
#include "runtime/verify/face_rates.h"

namespace settle::verifying {

/// Carries a box through time within one mode, by differential inequalities. A face stops where its rate turns inward,
/// so a step may be far longer than the time constants. One of infinite length gives an invariant box.
class BoxFlow {
 public:
  /// All three must outlive it.
  BoxFlow(const inequalities::Automaton& automaton, inequalities::Transitions& transitions, Allowance& allowance);

  /// Holds the behaviours from `from` for as long as they keep its mode, up to `duration`. An end may be infinite.
  /// Nothing if the step is too long for the faces to settle, or the branch of a loop is lost.
  [[nodiscard]] std::optional<Box> sweep(const Box& from, double duration);

  /// Right after `sweep`: holds those that are still in the mode at the end. Empty if there are none.
  [[nodiscard]] Box end_of_sweep(const Box& from, double duration);

  [[nodiscard]] FaceRates& rates() { return rates_; }

 private:
  /// How far each face moved in a round.
  using Growth = std::vector<double>;

  bool surround();
  void confine();
  [[nodiscard]] double outer_place(double place) const;
  [[nodiscard]] double next_place(Face face, double start, double duration, double spare);
  [[nodiscard]] double resting_place(Face face, double place, double rate, double farthest);
  void move(Face face, double place);
  bool grow(const Box& from, double duration, double spare, Growth& growth);
  void extrapolate(const Box& from, const Growth& before, const Growth& last, double spare);
  [[nodiscard]] double end_place(Face face, double start, double duration);

  const inequalities::Automaton& automaton_;
  const inequalities::Columns& columns_;
  inequalities::Transitions& transitions_;
  Allowance& allowance_;
  FaceRates rates_;
  inequalities::BoxFormulas plain_rates_;
  double trigger_work_ = 0;
  /// For each face, its last way to rest divided by its rate: about its time constant.
  std::vector<double> time_constants_;
  Box faces_;     ///< of the sweep under way
  Box around_;    ///< the same with a margin, as far as it is in the mode
  Box extremes_;  ///< for each state, the hull of all that the sweep starts from
  bool has_margin_ = true;
};

}  // namespace settle::verifying
