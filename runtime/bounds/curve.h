#pragma once
// Functions of one variable, such as q*(q^2 + 1e-10)^0.426. Intervals overestimate such a formula, and its slope far
// more; but one variable can be cut finely at little cost.
#include <optional>

#include "runtime/bounds/circuit.h"

namespace settle {

/// The ranges of a function and of its first two derivatives. A kink has the slopes of both sides, and any bend.
struct Jet {
  Interval value = 0.0;
  Interval slope = 0.0;
  Interval bend = 0.0;
  bool is_regular = true;  ///< as in `is_regular`; if not, `slope` and `bend` mean nothing
  bool is_defined = true;  ///< on the whole range
};

/// value + slope*t + bend*t^2, where t is the distance from `centre`.
struct Parabola {
  double centre = 0;
  double value = 0;
  double slope = 0;
  double bend = 0;
};

/// How a curve compares with a parabola over a range.
struct CurveSurvey {
  Interval slope = Interval::empty();
  Interval error = Interval::empty();        ///< the curve minus the parabola
  Interval slope_error = Interval::empty();  ///< the same for their slopes
};

/// Slot 0 is the argument, and the last step gives the value. Exponents are fixed, and each `select` is continuous.
class ScalarCurve {
 public:
  /// `slots` holds the constants.
  ScalarCurve(std::vector<Gate> steps, std::span<const Interval> slots);

  [[nodiscard]] double operator()(double x) const;
  [[nodiscard]] Jet jet(Interval x) const;
  /// Nothing if the curve is not shown to be regular on `range`. One first cell is enough for the slope alone.
  [[nodiscard]] std::optional<CurveSurvey> survey(Interval range, const Parabola& parabola, int first_cells = 4) const;

 private:
  std::vector<Gate> steps_;
  mutable std::vector<Jet> jets_;
  mutable std::vector<double> values_;
};

}  // namespace settle
