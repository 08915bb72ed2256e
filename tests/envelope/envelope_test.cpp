#include "runtime/envelope/envelope.h"

#include <catch2/catch.hpp>
#include <cmath>
#include <random>

#include "runtime/envelope/flowpipe.h"
#include "runtime/simulate/simulation.h"
#include "runtime/support/text.h"
#include "tests/common/flat_text.h"
#include "tests/common/simulated.h"

namespace settle {
namespace {

using Catch::Contains;

struct Enveloped {
  Enveloped(const std::string& body, std::vector<double> wanted_times, const Texts& settings = {})
      : flat("model M " + body + " end M;"),
        times(std::move(wanted_times)),
        envelope(find_envelope(flat.model(), parse_settings(flat.model(), settings),
                               symbols_where(flat.model(), is_unknown), {.times = times})) {}

  /// Of the first variable, at the last time.
  void expect(double low, double high, double gap) const {
    REQUIRE(envelope.is_complete);
    const Interval outer = envelope.outer.at_times.back()[0];
    CHECK(outer.low() <= low);
    CHECK(outer.high() >= high);
    CHECK(outer.width() <= (1 + gap) * (high - low) + 1e-7);
  }

  FlatText flat;
  std::vector<double> times;
  Envelope envelope;
};

TEST_CASE("a box that turns is not wrapped") {
  const Enveloped run(
      "Real x(start = Settle.between(0.9, 1.1)), v(start = Settle.between(-0.1, 0.1)); equation der(x) = v; der(v) = "
      "-x;",
      {0, 50});
  const double radius = 0.1 * (std::abs(std::cos(50)) + std::abs(std::sin(50)));
  run.expect(std::cos(50) - radius, std::cos(50) + radius, 0.005);
  CHECK(run.envelope.outer.between_times[0][0].contains(Interval::around_zero(1.1)));
}

TEST_CASE("an extreme inside a range is found") {
  Enveloped("parameter Real k = Settle.between(0, 3); Real x; equation der(x) = sin(k);", {0, 2}).expect(0, 2, 0.01);
}

TEST_CASE("an input may switch at any moment") {
  Enveloped("input Real u(min = -1, max = 1); Real x, v; equation der(x) = v; der(v) = u - x;", {0, 2 * M_PI})
      .expect(-3.9999999, 3.9999999, 0.03);
}

TEST_CASE("a loop that propagation cannot narrow is still enclosed closely") {
  const Enveloped run(R"(input Real draw(min = 0.01, max = 0.03); Real T(start = 320), wall(start = 310); equation
    4e5*der(T) = 3000 - 4180*draw*(T - 285) - 10*(T - wall);
    10*(T - wall) = 5*(wall - 290) + 5e-8*(wall^4 - 290^4);)",
                      {0, 7200});
  run.expect(309.33, 336.82, 0.03);
}

TEST_CASE("an algebraic loop is enclosed on its branch") {
  const Enveloped run("parameter Real k = 1; Real y(start = -1), x; equation y^2 = 1 + x; der(x) = k;", {0, 3},
                      {"k=1:5"});
  run.expect(-4, -2, 0.01);
}

TEST_CASE("a switch in time costs nothing, and initial equations count") {
  Enveloped(
      R"(Real x; parameter Real c = Settle.between(1, 2); parameter Real k(fixed = false); initial equation k^3 = c^3; x = k;
    equation der(x) = if time < 0.7 then 0 else -k*x;)",
      {0, 1.7})
      .expect(2 * std::exp(-2), std::exp(-1), 0.01);
}

TEST_CASE("the proof ends before a solution escapes") {
  const Enveloped run("Real x(start = Settle.between(0.9, 1.1)); equation der(x) = x^2;", {0, 0.5, 1, 2});
  CHECK_FALSE(run.envelope.is_complete);
  CHECK(run.envelope.outer.at_times.size() == 2);
  CHECK(run.envelope.outer.reached < 1 / 1.1);
}

TEST_CASE("assertions are judged between the output times") {
  const auto [limit, verdict] = GENERATE(
      table<std::string, AssertionVerdict>({{"1.12", AssertionVerdict::holds}, {"1.09", AssertionVerdict::violated}}));
  const Enveloped run("Real x, v(start = Settle.between(0.9, 1.1)); equation der(x) = v; der(v) = -x; assert(x < " +
                          limit + ", \"high\");",
                      {0, 3});
  CHECK(run.envelope.verdicts == std::vector{verdict});
}

TEST_CASE("no assertion holds while a variable may leave its limits") {
  const Enveloped run("Real x(max = 1); equation der(x) = Settle.between(0.5, 1.5); assert(x < 9, \"high\");", {0, 1});
  CHECK(run.envelope.straying_variables.size() == 1);
  CHECK(run.envelope.verdicts == std::vector{AssertionVerdict::unknown});
}

TEST_CASE("ties that may jump, and terminate, are refused") {
  CHECK_THROWS_WITH(Enveloped("Real x; equation der(x) = 1; when x > 1 then terminate(\"done\"); end when;", {0, 3}),
                    Contains("not supported"));
  CHECK_THROWS_WITH(Enveloped("Real x, y; equation der(x) = y; x^3 = 2 + floor(time);", {0, 1}),
                    Contains("not supported"));
}

TEST_CASE("a state that starts on its min stays within it, even where boxes soon grow") {
  const Enveloped run(
      "Real sum(start = 0, min = 0), x(start = 1), v(start = 0); parameter Real c = Settle.between(0.9, 1.1);"
      "equation der(x) = v; der(v) = -c*x - v/2; der(sum) = 2 + x - sum; assert(x < 2, \"near\");",
      {0, 4000});
  CHECK(run.envelope.straying_variables.empty());
  CHECK(run.envelope.verdicts.at(0) == AssertionVerdict::holds);
}

TEST_CASE("states that share a pump stay tight under a wide input") {
  const Enveloped run(
      "Real x(start = 1), y(start = 1), f(start = 1), g(start = 1), p(start = 2); input Real u(min = 0.8, max = 1.15, "
      "start = 1);"
      "equation p = 4 - (f + g)^2/2; f^2 = x^2*(p - f^2/2); g^2 = y^2*(p - g^2/2);"
      "der(x) = 0.8*u - f*(1 - exp(-2/f)); der(y) = 0.7*u - g*(1 - exp(-2/g));",
      {0, 10, 20});
  REQUIRE(run.envelope.is_complete);
  const Interval reached = run.envelope.inner.at_times.back()[0];
  CHECK(reached.width() > 0.3);
  run.expect(reached.low(), reached.high(), 0.1);
}

TEST_CASE("a tie that is not linear is followed") {
  const Enveloped run(
      "Real y, x(start = 1); parameter Real a = Settle.between(1, 2); equation der(x) = y; x^3 = 7 + a*time;",
      {0, 0.5});
  run.expect(1 / (3 * std::cbrt(7.5 * 7.5)), 2 / 12.0 + 1e-15, 0.01);
}

TEST_CASE("a when-clause sees what a loop makes of another's value in the same pass") {
  const Enveloped run(
      "discrete Real w(start = 0), u(start = 0); Real z; equation z + z^3 = u;"
      "when sample(0.5, 1) then u = pre(u) + 2; end when; when sample(0.5, 1) then w = z; end when;",
      {0, 1});
  run.expect(1, 1, 0);
}

TEST_CASE("a variable that is zero but for rounding does not spoil the gap") {
  const Enveloped run(
      "Real x(start = 0), still(start = 0), rise; parameter Real a = Settle.between(8, 12), c = Settle.between(4.1, "
      "4.2);"
      "equation der(x) = a - x; der(still) = -still*x; rise = (c*293.15 + 0*x)/c - 293.15;",
      {0, 0.5, 1});
  CHECK(run.envelope.gap < 0.01);
}

std::string random_term(std::mt19937& random, int depth) {
  static const Texts leaves{"x", "y", "z", "a", "b", "time", "0.3"};
  static const Texts forms{"(# + #)",
                           "(# - #)",
                           "#*#",
                           "sin(#)",
                           "cos(#)",
                           "tanh(#)",
                           "atan(#)",
                           "exp(sin(#))",
                           "abs(#)",
                           "max(#, #)",
                           "#/(2 + #^2)",
                           "sqrt(1 + #^2)",
                           "log(2 + #^2)",
                           "(1 + #^2)^0.3",
                           "asin(sin(#)/2)",
                           "acos(cos(#)/2)",
                           "sinh(cos(#))",
                           "cosh(sin(#))",
                           "tan(sin(#))",
                           "atan2(#, 1 + #^2)",
                           "(if time > 0.4 then # else #)",
                           "2^sin(#)"};
  if (depth == 0) return leaves[random() % leaves.size()];
  std::string text;
  for (const char letter : forms[random() % forms.size()])
    text += letter == '#' ? concat("(", random_term(random, depth - 1), ")") : concat(letter);
  return text;
}

TEST_CASE("no trajectory of a random model leaves its Taylor models") {
  std::mt19937 random(11);
  std::uniform_real_distribution<double> share(-1, 1);
  std::size_t proved_rows = 0;
  constexpr int model_count = 25;
  for (int trial = 0; trial < model_count; ++trial) {
    const std::string first = random_term(random, 2);
    const std::string source = concat(
        "model M parameter Real a = 0, b = 0; Real x(start = a), y(start = 0.5), z; equation z + z^3/4 = x - b*y;",
        " der(x) = -x + ", first, "; der(y) = x - y + ", random_term(random, 2), "; end M;");
    INFO(source);
    const FlatText flat(source);
    const std::vector<Expr> variables = symbols_where(flat.model(), is_unknown);
    const double radius = trial % 3 == 0 ? 0.2 : 0.02;
    const Settings ranges{{symbol(0), 0.4 - radius, 0.4 + radius}, {symbol(1), -0.7 - radius, -0.7 + radius}};
    const UncertainModel uncertain = make_uncertain_model(flat.model(), ranges, variables, 0);
    const std::vector<double> times{0, 0.5, 1};
    const std::vector<Interval> numbers{uncertain.numbers[0].range, uncertain.numbers[1].range};
    const Enclosure outer = Flowpipe(uncertain, trial % 4 == 0 ? Flowpipe::Effort::thorough : Flowpipe::Effort::quick)
                                .enclose({numbers, times, [] { return false; }})
                                .enclosure;
    proved_rows += outer.at_times.size();
    for (int sample = 0; sample < 6; ++sample) {
      const double a = 0.4 + radius * (sample < 4 ? sample % 2 * 2 - 1 : share(random));
      const double b =
          -0.7 + radius * (sample < 4 ? sample / 2 * 2 - 1 : share(random));  // NOLINT(bugprone-integer-division)
      const std::vector<double> finer{0, 0.25, 0.5, 0.75, 1};
      std::size_t row = 0;
      std::ignore = simulate_model(
          flat.model(), {{symbol(0), a, a}, {symbol(1), b, b}}, {finer, 1e-10}, [&](double, const Point& point) {
            const auto& rows = row % 2 == 0 ? outer.at_times : outer.between_times;
            for (std::size_t k = 0; k < variables.size() && row / 2 < rows.size(); ++k) {
              CHECK((rows[row / 2][k] + Interval::around_zero(1e-8)).contains(point[variables[k]]));
            }
            ++row;
          });
    }
  }
  CHECK(proved_rows > 2.5 * model_count);
}

}  // namespace
}  // namespace settle
