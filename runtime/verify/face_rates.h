#pragma once
#include <deque>

#include "runtime/envelope/box_formulas.h"
#include "runtime/verify/allowance.h"

#include "runtime/envelope/monotone_rates.h"

namespace settle::verifying {

/// One end of a state's range. Its places and rates count outward: those of a low end have their signs turned.
struct Face {
  int state;
  double sign;  ///< -1 for the low end, 1 for the high one

  [[nodiscard]] static Face numbered(int number) { return {number / 2, number % 2 == 0 ? -1.0 : 1.0}; }
  [[nodiscard]] int number() const { return 2 * state + (sign > 0 ? 1 : 0); }
  [[nodiscard]] double place_in(const Box& box) const { return sign > 0 ? box[state].high() : -box[state].low(); }
  /// The state's values between two places.
  [[nodiscard]] Interval strip(double inner, double outer) const {
    return sign > 0 ? Interval::enclosing(inner, outer) : Interval::enclosing(-outer, -inner);
  }
};

/// How fast behaviours can move outward through the faces of a box.
class FaceRates {
 public:
  FaceRates(const inequalities::Automaton& automaton, Allowance& allowance);

  /// Makes the box hold its branch of the loops. It must come before `most`, for that box or one around it.
  /// False if the branch is lost.
  bool enclose_loops(Box& box);

  /// A bound on the outward rate in the box, where the face's state is within `strip`. Minus infinity if no behaviour
  /// can be there.
  [[nodiscard]] double most(Face face, Interval strip, const Box& box);

  /// The same at a place beyond the box, with no claim.
  [[nodiscard]] double estimate(Face face, double place, const Box& box);

  /// Drops values of the loops' unknowns that solve nothing in the box. False if none is left.
  bool solve_loops(Box& box);

  /// About how the rate that `most` last bounded changes along its state. The whole line if that is not known.
  [[nodiscard]] Interval slope_along(Face face) const { return rates_[face.state].thin_slope(); }
  [[nodiscard]] bool needs_loops(Face face) const { return needs_loops_[face.state]; }

  int cuts = 0;                ///< as for `TightFormula`
  std::vector<double> slacks;  ///< added to the rate of each face, unless it is empty

 private:
  Allowance& allowance_;
  inequalities::LoopEncloser loop_;
  LoopSlopes slopes_;
  std::deque<TightFormula> rates_;
  std::vector<bool> needs_loops_;
  std::optional<inequalities::MonotoneRates> coupled_;  ///< if the loops have several unknowns
  Box scratch_;
};

}  // namespace settle::verifying
