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

}  // namespace

std::string as_modelica(const std::string& name, const Band& fitted, const Measurements& data, const Options& options) {
  constexpr int format_version = 1;
  const Band band = coarsened(fitted, 0.02);
  const Numbers& x = band.axes[0];
  const double first = x.front();
  const double last = x.back();
  const double span = std::ranges::max(band.upper) - std::ranges::min(band.lower);
  // It stands for infinity, but must leave the band's other edge some digits when the two are subtracted.
  const double unknown = std::pow(10, std::ceil(std::log10(span)) + 9);
  const std::string below = concat("x < ", first);
  const std::string above = concat("x > ", last);
  const std::string range = concat(rounded_digits(first), " to ", rounded_digits(last));
  const std::string confidence =
      concat(options.method == Method::msquid ? "a nominal " : "", as_percent(options.confidence));
  const std::string note =
      concat("results that use the band of ", name, " hold at ", confidence, " confidence; it was measured from ",
             range, ", and outside that only monotonicity is known");
  const std::string description =
      concat(data.names.back(), " against ", data.names[0], ", fitted to ", counted(data.size(), "row"));

  std::string text = concat("function ", name, " ", string_literal(description), "\n");
  text += concat("  input Real x ", string_literal(data.names[0]), ";\n");
  text += concat("  output Real y ", string_literal(data.names.back()), ";\nprotected\n");
  text += concat("  Real ramp[", x.size() - 1, "];\n  Real low, estimate, high;\nalgorithm\n");
  text += concat("  assert(x >= ", first, " and x <= ", last, ",\n    ",
                 string_literal(concat(name, " is used outside the range of its data, ", range)),
                 ", AssertionLevel.warning);\n");
  text += concat("  ramp := {", ramps(x), "};\n");
  text += concat("  low := ", sum_of_ramps(x, band.lower), ";\n");
  text += concat("  estimate := ", sum_of_ramps(x, band.estimate), ";\n");
  text += concat("  high := ", sum_of_ramps(x, band.upper), ";\n");
  text += "  // Outside the data, one edge has no bound, and the estimate goes on at its mean slope.\n";
  text += concat("  low := if ", options.increases ? below : above, " then ", -unknown, " else low;\n");
  text += concat("  high := if ", options.increases ? above : below, " then ", unknown, " else high;\n");
  text += concat("  estimate := estimate", plus((band.estimate.back() - band.estimate[0]) / (last - first)), "*(min(x",
                 plus(-first), ", 0) + max(x", plus(-last), ", 0));\n");
  text += concat("  y := Settle.", options.increases ? "increasing" : "decreasing", "(x, low, high, estimate);\n");
  text += concat("  annotation(__Settle_fit(version = ", format_version, ", confidence = ", options.confidence,
                 ",\n    note = ", string_literal(note), "));\n");
  return concat(text, "end ", name, ";\n");
}

}  // namespace settle::fit
