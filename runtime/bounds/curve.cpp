#include "runtime/bounds/curve.h"

#include <cmath>

#include "runtime/bounds/slopes.h"
#include "runtime/expression/arithmetic.h"
#include "runtime/expression/walk.h"

namespace settle {
namespace {

constexpr int most_cells = 400;
/// A cell is halved while it adds more than this share to the range of the slopes that were sampled.
constexpr double slope_excess = 0.01;

bool is_constant(const Jet& jet) { return jet.slope.is(0) && jet.bend.is(0); }

Interval power_bend(const Gate& step, Interval a, Interval b) {
  if (step.keeps_sign) return b * (b - 1) * sign(a) * pow(abs(a), b - 2);
  return b * (b - 1) * pow(a, b - 2);
}

/// The part of a regular step's second derivative that comes from the step's own second derivatives.
Interval own_bend(const Gate& step, const Jet& first, const Jet& second, Interval value, Interval slope) {
  const Interval a = first.value;
  const Interval b = second.value;
  const Interval rate = square(first.slope);
  switch (step.op) {
    case Op::multiply: return 2 * first.slope * second.slope;
    case Op::divide: return 2 * second.slope * (value * second.slope - first.slope) / square(b);
    case Op::square: return 2 * rate;
    case Op::power: return is_constant(second) ? power_bend(step, a, b) * rate : Interval::whole();
    case Op::sqrt: return -slope / (2 * a) * rate;
    case Op::log:
    case Op::log10: return -slope / a * rate;
    case Op::exp:
    case Op::sinh:
    case Op::cosh: return value * rate;
    case Op::sin:
    case Op::cos: return -value * rate;
    case Op::tan: return 2 * value * slope * rate;
    case Op::tanh: return -2 * value * slope * rate;
    case Op::asin:
    case Op::acos: return a * slope * square(slope) * rate;
    case Op::atan: return -2 * a * square(slope) * rate;
    case Op::atan2: return Interval::whole();
    case Op::abs:
    case Op::min:
    case Op::max: return slope.is_point() ? 0 : Interval::whole();
    default: return 0.0;
  }
}

/// For a step that is not regular. It may jump, or have a vertical tangent at the edge of its domain.
bool has_value_throughout(const Gate& step, const Triple& arguments) {
  switch (step.op) {
    case Op::sqrt: return arguments[0].low() >= 0;
    case Op::power: return arguments[1].low() > 0 && (step.keeps_sign || arguments[0].low() >= 0);
    case Op::asin:
    case Op::acos: return arguments[0].magnitude() <= 1;
    default: return is_jump(step.op);
  }
}

Jet selected_jet(const Jet& condition, const Jet& then, const Jet& otherwise) {
  if (!condition.is_defined) return condition;
  if (condition.value.is_point()) return condition.value.is(0) ? otherwise : then;
  return {hull(then.value, otherwise.value), hull(then.slope, otherwise.slope), Interval::whole(),
          then.is_regular && otherwise.is_regular, then.is_defined && otherwise.is_defined};
}

Jet jet_of(Gate step, std::span<const Jet> jets) {
  const Jet& first = jets[step.arguments[0]];
  const Jet& second = jets[step.arguments[step.arity() > 1 ? 1 : 0]];
  if (step.op == Op::select) return selected_jet(first, second, jets[step.arguments[2]]);
  // So abs(x)^1.5 counts as regular at 0.
  if (step.op == Op::power && first.value.low() == 0 && second.value.low() >= 1) step.keeps_sign = true;
  const Triple values{first.value, second.value, first.value};
  Jet jet{.value = value_of(step, values), .is_defined = first.is_defined && second.is_defined};
  const bool is_regular_here = is_regular(step, values);
  jet.is_defined = jet.is_defined && !jet.value.is_empty() && (is_regular_here || has_value_throughout(step, values));
  if (jet.is_defined && is_step(step.op) && jet.value.is_point()) return jet;
  jet.is_regular = jet.is_defined && is_regular_here && first.is_regular && second.is_regular;
  if (!jet.is_regular) return jet;
  const Triple slopes = slopes_of(step, values);
  jet.bend = own_bend(step, first, second, jet.value, slopes[0]);
  for (int k = 0; k < step.arity(); ++k) {
    const Jet& argument = k == 0 ? first : second;
    if (is_constant(argument)) continue;
    jet.slope += chain_product(argument.slope, slopes[k]);
    jet.bend += chain_product(argument.bend, slopes[k]);
  }
  if (jet.bend.is_empty()) jet.bend = Interval::whole();
  jet.is_regular = jet.slope.is_bounded();
  return jet;
}

/// Adds a cell to the survey, by the natural, the mean-value and the second-order form about its middle.
void add_cell(Interval cell, const Jet& over, const Jet& middle, const Parabola& parabola, CurveSurvey& survey) {
  const Interval step = cell - cell.middle();
  const Interval t = Interval(cell.middle()) - parabola.centre;
  const Interval extra_bend = over.bend - 2 * parabola.bend;
  const Interval error = middle.value - parabola.value - t * (parabola.slope + t * parabola.bend);
  const Interval tilt = middle.slope - parabola.slope - 2 * parabola.bend * t;
  const Interval slope_error =
      intersection(over.slope - parabola.slope - 2 * parabola.bend * (t + step), tilt + extra_bend * step);
  survey.slope_error = hull(survey.slope_error, slope_error);
  survey.error =
      hull(survey.error, error + intersection(slope_error * step, tilt * step + extra_bend * square(step) / 2));
}

}  // namespace

ScalarCurve::ScalarCurve(std::vector<Gate> steps, std::span<const Interval> slots) : steps_(std::move(steps)) {
  for (const Interval value : slots) {
    jets_.push_back({.value = value, .is_regular = value.is_bounded(), .is_defined = value.is_bounded()});
    values_.push_back(value.middle());
  }
}

double ScalarCurve::operator()(double x) const {
  values_[0] = x;
  for (const Gate& step : steps_) {
    const double a = values_[step.arguments[0]];
    const double b = values_[step.arguments[1]];
    values_[step.result] =
        step.keeps_sign ? sign(a) * pow(abs(a), b) : calculate(step.op, a, b, values_[step.arguments[2]]);
  }
  return values_[steps_.back().result];
}

Jet ScalarCurve::jet(Interval x) const {
  jets_[0] = {.value = x, .slope = 1.0, .is_regular = x.is_bounded(), .is_defined = x.is_bounded()};
  for (const Gate& step : steps_) jets_[step.result] = jet_of(step, jets_);
  return jets_[steps_.back().result];
}

std::optional<CurveSurvey> ScalarCurve::survey(Interval range, const Parabola& parabola, int first_cells) const {
  if (!range.is_bounded()) return std::nullopt;
  std::vector<Interval> cells;
  Interval sampled = hull(jet(range.low()).slope, jet(range.high()).slope);
  for (double low = range.low(); std::ssize(cells) < first_cells; low = cells.back().high()) {
    const auto left = static_cast<double>(first_cells - std::ssize(cells));
    cells.push_back(
        Interval::enclosing(low, left == 1 ? range.high() : min(range.high(), low + (range.high() - low) / left)));
  }
  CurveSurvey survey;
  for (std::size_t next = 0; next < cells.size(); ++next) {
    const Interval cell = cells[next];
    const double cut = cell.middle();
    const Jet over = jet(cell);
    const Jet middle = jet(cut);
    if (!middle.is_regular) return std::nullopt;
    sampled = hull(sampled, middle.slope);
    const Interval slope = intersection(over.slope, middle.slope + over.bend * (cell - cut));
    const double allowed = slope_excess * (sampled.width() + slope_excess * sampled.magnitude());
    const bool is_tight = over.is_regular && (sampled + Interval::around_zero(allowed)).contains(slope);
    if (!is_tight && std::ssize(cells) < most_cells && cell.low() < cut && cut < cell.high()) {
      cells.insert(cells.end(), {Interval::enclosing(cell.low(), cut), Interval::enclosing(cut, cell.high())});
      continue;
    }
    if (!over.is_regular) return std::nullopt;
    survey.slope = hull(survey.slope, slope);
    add_cell(cell, over, middle, parabola, survey);
  }
  return survey;
}

}  // namespace settle
