#include <algorithm>
#include <cmath>

#include "compiler/fit/fit.h"
#include "runtime/support/text.h"

namespace settle::fit {
namespace {

std::string string_literal(std::string_view text) {
  std::string literal = "\"";
  for (const char letter : text) {
    if (letter == '"' || letter == '\\') literal += '\\';
    literal += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
  }
  return literal + '"';
}

/// A term with its sign before it.
std::string plus(double number) { return concat(number < 0 ? " - " : " + ", std::abs(number)); }

/// The curve as its first value and a clamped ramp for each piece. All terms move the same way, so interval
/// arithmetic finds its exact range.
std::string sum_of_ramps(const Numbers& x, const Numbers& curve) {
  std::string text = shortest_digits(curve[0]);
  for (std::size_t k = 1; k < x.size(); ++k) {
    const double slope = (curve[k] - curve[k - 1]) / (x[k] - x[k - 1]);
    if (slope != 0) text += concat("\n   ", plus(slope), "*ramp[", k, "]");
  }
  return text;
}

std::string ramps(const Numbers& x) {
  std::string text;
  for (std::size_t k = 1; k < x.size(); ++k)
    text += concat(k > 1 ? "," : "", "\n    min(max(x", plus(-x[k - 1]), ", 0), ", x[k] - x[k - 1], ")");
  return text;
}

/// The band on few points, as a function of inputs that are negated where the output decreases.
Band increasing_table(const Fitted& fitted, double tolerance, std::size_t most_points) {
  Band band = fitted.band;
  for (std::size_t k = 0; k < band.axes.size(); ++k) {
    if (fitted.directions[k] == Direction::decreasing) band = mirrored(band, k);
  }
  return coarsened(band, tolerance, most_points);
}

/// It stands for infinity, but must leave the band's other edge some digits when the two are subtracted.
double unbounded(const Band& band) {
  const double span = std::ranges::max(band.upper) - std::ranges::min(band.lower);
  return std::pow(10, std::ceil(std::log10(span)) + 9);
}

std::string range_of(const Numbers& x) { return concat(rounded_digits(x.front()), " to ", rounded_digits(x.back())); }

std::string range_assertion(const std::string& input, const Numbers& x, const std::string& message) {
  return concat("  assert(", input, " >= ", x.front(), " and ", input, " <= ", x.back(), ",\n    ",
                string_literal(message), ", AssertionLevel.warning);\n");
}

/// What differs between the formats.
struct FunctionText {
  int version = 1;
  std::string inputs;
  std::string locals;
  std::string algorithm;
  std::string range;  ///< follows "it was measured"
};

constexpr const char* outside_comment =
    "  // Outside the data, one edge has no bound, and the estimate goes on at its mean slope.\n";

FunctionText curve_function(const std::string& name, const Fitted& fitted, const Measurements& data) {
  const bool increases = fitted.directions[0] == Direction::increasing;
  Band band = increasing_table(fitted, 0.02, fitted.band.size());
  if (!increases) band = mirrored(band, 0);
  const Numbers& x = band.axes[0];
  const double first = x.front();
  const double last = x.back();
  const std::string below = concat("x < ", first);
  const std::string above = concat("x > ", last);

  std::string text = range_assertion("x", x, concat(name, " is used outside the range of its data, ", range_of(x)));
  text += concat("  ramp := {", ramps(x), "};\n");
  text += concat("  low := ", sum_of_ramps(x, band.lower), ";\n");
  text += concat("  estimate := ", sum_of_ramps(x, band.estimate), ";\n");
  text += concat("  high := ", sum_of_ramps(x, band.upper), ";\n", outside_comment);
  text += concat("  low := if ", increases ? below : above, " then ", -unbounded(band), " else low;\n");
  text += concat("  high := if ", increases ? above : below, " then ", unbounded(band), " else high;\n");
  text += concat("  estimate := estimate", plus((band.estimate.back() - band.estimate[0]) / (last - first)), "*(min(x",
                 plus(-first), ", 0) + max(x", plus(-last), ", 0));\n");
  text += concat("  y := Settle.", in_words(fitted.directions[0]), "(x, low, high, estimate);\n");
  return {1, concat("  input Real x ", string_literal(data.names[0]), ";\n"),
          concat("  Real ramp[", x.size() - 1, "];\n"), text, "from " + range_of(x)};
}

/// The differences along every axis, which are the factors of the products of ramps.
Numbers mixed_differences(const Band& band, Numbers curve) {
  for (std::size_t axis = 0; axis < band.axes.size(); ++axis) {
    for (std::size_t point = curve.size(); point-- > 0;) {
      if (band.step_on(axis, point) > 0) curve[point] -= curve[point - band.stride(axis)];
    }
  }
  return curve;
}

/// Scalar products with each input's ramps, from `axis` on, one within the other.
std::string products_of_ramps(const Band& band, std::span<const double> factors, std::size_t axis = 0) {
  const bool is_last = axis + 1 == band.axes.size();
  const std::string line = "\n" + std::string(4 + 2 * axis, ' ');
  std::string text = concat("ramp", axis + 1, "*{");
  for (std::size_t step = 0; step < band.axes[axis].size(); ++step) {
    text += step == 0 ? "" : ",";
    text += !is_last || (step > 0 && step % 4 == 0) ? line : step == 0 ? "" : " ";
    text += is_last ? shortest_digits(factors[step])
                    : products_of_ramps(band, factors.subspan(step * band.stride(axis)), axis + 1);
  }
  return text + "}";
}

/// Of the estimate along an axis, from end to end.
double mean_slope(const Band& band, std::size_t axis) {
  const Numbers& x = band.axes[axis];
  double rise = 0;
  double lines = 0;
  for (std::size_t point = 0; point < band.size(); ++point) {
    if (band.step_on(axis, point) > 0) continue;
    rise += band.estimate[point + (x.size() - 1) * band.stride(axis)] - band.estimate[point];
    ++lines;
  }
  return rise / lines / (x.back() - x.front());
}

FunctionText surface_function(const std::string& name, const Fitted& fitted, const Measurements& data) {
  // Each call in a model costs three products for each point.
  constexpr std::size_t most_points = 750;
  const Band band = increasing_table(fitted, 0.04, most_points);
  FunctionText function{.version = 2};
  std::string ramp_lists = "  // Each ramp goes from 0 to 1 over one piece of an input's range, as the output rises.\n";
  std::string below;
  std::string above;
  std::string beyond;
  for (std::size_t k = 0; k < band.axes.size(); ++k) {
    const std::string input = concat("x", k + 1);
    const Numbers& x = fitted.band.axes[k];
    const Numbers& knots = band.axes[k];
    const bool increases = fitted.directions[k] == Direction::increasing;
    const std::string range = concat(data.names[k], " from ", range_of(x));
    function.inputs += concat("  input Real ", input, " ",
                              string_literal(concat(data.names[k], ", ", in_words(fitted.directions[k]))), ";\n");
    function.locals += concat("  Real ramp", k + 1, "[", knots.size(), "];\n");
    function.range += concat(k == 0 ? "for " : " and ", range);
    function.algorithm += range_assertion(input, x, concat(name, " is used outside the range of its data, ", range));
    ramp_lists += concat("  ramp", k + 1, " := {1");
    for (std::size_t step = 1; step < knots.size(); ++step) {
      ramp_lists += concat(",\n    min(max((", increases ? "" : "-", input, plus(-knots[step - 1]), ")/",
                           knots[step] - knots[step - 1], ", 0), 1)");
    }
    ramp_lists += "};\n";
    const std::string too_small = concat(k == 0 ? "" : " or ", input, " < ", x.front());
    const std::string too_large = concat(k == 0 ? "" : " or ", input, " > ", x.back());
    below += increases ? too_small : too_large;
    above += increases ? too_large : too_small;
    beyond += concat("\n   ", plus((increases ? 1 : -1) * mean_slope(band, k)), "*(min(", input, plus(-x.front()),
                     ", 0) + max(", input, plus(-x.back()), ", 0))");
  }
  const auto formula = [&](const Numbers& curve) { return products_of_ramps(band, mixed_differences(band, curve)); };
  std::string& text = function.algorithm;
  text += concat(ramp_lists, "  low := ", formula(band.lower), ";\n");
  text += concat("  estimate := ", formula(band.estimate), ";\n");
  text += concat("  high := ", formula(band.upper), ";\n", outside_comment);
  text += concat("  low := if ", below, " then ", -unbounded(band), " else low;\n");
  text += concat("  high := if ", above, " then ", unbounded(band), " else high;\n");
  text += concat("  estimate := estimate", beyond, ";\n  y := Settle.monotone(low, high, estimate);\n");
  return function;
}

}  // namespace

std::string as_modelica(const std::string& name, const Fitted& fitted, const Measurements& data,
                        const Options& options) {
  const FunctionText function = (data.inputs.size() == 1 ? curve_function : surface_function)(name, fitted, data);
  const std::string confidence =
      concat(options.method == Method::msquid ? "a nominal " : "", as_percent(options.confidence));
  const std::string note =
      concat("results that use the band of ", name, " hold at ", confidence, " confidence; it was measured ",
             function.range, ", and outside that only monotonicity is known");
  std::string description = concat(data.names.back(), " against ", data.names[0]);
  for (std::size_t k = 1; k < data.inputs.size(); ++k) description += concat(" and ", data.names[k]);
  description += concat(", fitted to ", counted(data.size(), "row"));

  std::string text = concat("function ", name, " ", string_literal(description), "\n", function.inputs);
  text += concat("  output Real y ", string_literal(data.names.back()), ";\nprotected\n", function.locals);
  text += concat("  Real low, estimate, high;\nalgorithm\n", function.algorithm);
  text += concat("  annotation(__Settle_fit(version = ", function.version, ", confidence = ", options.confidence,
                 ",\n    note = ", string_literal(note), "));\n");
  return concat(text, "end ", name, ";\n");
}

}  // namespace settle::fit
