#include "runtime/envelope/witnesses.h"

#include <catch2/catch.hpp>
#include <cmath>

#include "tests/common/flat_text.h"

namespace settle {
namespace {

/// Of the model with this body, at whole times.
Witnessed witness(const std::string& body, const Texts& names, int stop, const Texts& assignments = {}) {
  const FlatText text("model M " + body + " end M;");
  const Settings settings = parse_settings(text.model(), assignments);
  std::vector<Expr> variables;
  for (const std::string& name : names) variables.push_back(text.symbol_of(name));
  std::vector<double> times;
  for (int time = 0; time <= stop; ++time) times.push_back(time);
  return find_witnesses(text.model(), make_uncertain_model(text.model(), settings, variables, 0), times,
                        {[] { return false; }});
}

void check_fills(Interval reached, double low, double high, double share = 0.997) {
  CAPTURE(reached.low(), reached.high(), low, high);
  CHECK(reached.low() >= low - 1e-7);
  CHECK(reached.high() <= high + 1e-7);
  CHECK(reached.width() >= share * (high - low) - 1e-7);
}

const std::string on_off_tank = R"(
  parameter Real c = Settle.between(0.3, 0.4); input Boolean outlet(start = true);
  Boolean inlet(start = false, fixed = true); Real h(min = 0, start = 9, fixed = true);
  equation 10*der(h) = (if inlet then 1 else 0) - (if outlet then c*sqrt(h) else 0);
  when h <= 4 then inlet = true; elsewhen h >= 9 then inlet = false; end when;
  assert(h >= 4, "too low"); assert(h <= 9, "too high");)";

TEST_CASE("witnesses reach an end between the corners beside a band that no listed variable needs") {
  const std::string band = GENERATE("", "Real q = Settle.increasing(x, x, x + 1);");
  const Witnessed found = witness(band + R"(
    parameter Real a = Settle.between(0, 1), b = Settle.between(1, 2); Real x(start = 0, fixed = true);
    equation der(x) = b - (a - 0.3)^2;)",
                                  {"x"}, 2);
  check_fills(found.at_times[2][0], 2 * (1 - 0.49), 4, 0.9995);
}

TEST_CASE("witnesses reach ends at corners and inside the ranges") {
  const Witnessed found = witness(R"(
    parameter Real c = Settle.between(0.3, 0.4); Real h(min = 0, start = Settle.between(3.9, 4.1), fixed = true); Real q;
    equation q = c*sqrt(max(h, 0)); der(h) = -q;)",
                                  {"h", "q"}, 16);
  const auto root = [](double first, double c, int time) { return max(sqrt(first) - c * time / 2, 0); };
  for (int time = 1; time <= 16; ++time) {
    const double peak = std::clamp(sqrt(4.1) / time, 0.3, 0.4);
    check_fills(found.at_times[time][0], square(root(3.9, 0.4, time)), square(root(4.1, 0.3, time)));
    check_fills(found.at_times[time][1], min(0.3 * root(3.9, 0.3, time), 0.4 * root(3.9, 0.4, time)),
                peak * root(4.1, peak, time));
  }
}

TEST_CASE("witnesses switch a bounded input") {
  const Witnessed found = witness(R"(
    input Real u(min = -1, max = 1); Real x(start = 0, fixed = true); Real v(start = 0, fixed = true); Real y;
    equation der(x) = v; der(v) = u - x; y = x - u; assert(x < 6, "reached"); assert(x < 6.2, "out of reach");)",
                                  {"x", "y"}, 10);
  for (int time = 1; time <= 10; ++time) {
    const double turns = floor(time / M_PI);
    const double reach = 2 * turns + 1 - cos(time - turns * M_PI);
    check_fills(found.at_times[time][0], -reach, reach);
    check_fills(found.at_times[time][1], -reach - 1, reach + 1);
  }
  REQUIRE(found.counterexamples[0]);
  CHECK(found.counterexamples[0]->input_changes.size() >= 3);
  CHECK(!found.counterexamples[1]);
}

TEST_CASE("witnesses follow a loop on its branch") {
  const Witnessed found = witness(R"(
    Real x(start = Settle.between(1, 4), fixed = true); Real y(start = -1);
    equation y*y + y^4 = x + x*x; der(x) = y*y/4;)",
                                  {"y"}, 2);
  check_fills(found.at_times[2][0], -2 * exp(0.25), -exp(0.25));
}

TEST_CASE("a behaviour stops counting where it blows up or leaves its limits") {
  CHECK(witness("Real x(start = Settle.between(0.6, 0.9), fixed = true); equation der(x) = x^2;", {"x"}, 2)
            .at_times[2][0]
            .is_empty());
  const Witnessed found =
      witness("Real x(min = 0, start = Settle.between(0.5, 1.5), fixed = true); equation der(x) = -1;", {"x"}, 2);
  check_fills(found.at_times[1][0], 0, 0.5);
  CHECK(found.at_times[2][0].is_empty());
}

TEST_CASE("witnesses see short pulses, samples and bounces") {
  const Witnessed pulse = witness(R"(
    Real x(start = 0, fixed = true); Integer n(start = 0, fixed = true);
    equation der(x) = if time > 0.5 and time < 0.501 then 1000 else 0;
    when sample(0.25, 0.5) then n = pre(n) + 1; assert(n < 4, "four"); assert(n < 5, "five"); end when;)",
                                  {"x", "n"}, 2);
  check_fills(pulse.at_times[2][0], 1, 1);
  check_fills(pulse.at_times[2][1], 4, 4);
  REQUIRE(pulse.counterexamples[0]);
  CHECK(pulse.counterexamples[0]->time == Approx(1.75));
  CHECK(!pulse.counterexamples[1]);

  const Witnessed ball = witness(R"(
    Real h(start = 2.25, fixed = true); Real v(start = 0, fixed = true);
    equation der(h) = v; der(v) = -2; when h < 0 then reinit(v, -0.5*pre(v)); end when; assert(h >= 0, "sunk");)",
                                 {"h"}, 6);
  check_fills(ball.at_times[2][0], 0.5, 0.5);
  CHECK(ball.at_times[6][0].is_empty());
  CHECK(!ball.counterexamples[0]);
}

TEST_CASE("an assertion on a switching level is broken only by a real overshoot") {
  const Witnessed safe = witness(on_off_tank, {"h"}, 100);
  CHECK(!safe.counterexamples[0]);
  CHECK(!safe.counterexamples[1]);
  check_fills(safe.at_times[100][0], 4, 9, 0.95);

  const Witnessed drained = witness(on_off_tank, {"h"}, 100, {"c=0.3:0.6"});
  REQUIRE(drained.counterexamples[0]);
  CHECK(drained.counterexamples[0]->numbers[0] > 0.5);
  CHECK(!drained.counterexamples[1]);
}

TEST_CASE("only monotone functions in a band are witnesses") {
  // The edges fall and rise again. An increasing function starts at 0 or above, and so stays there.
  const Witnessed found = witness(R"(
    Real q; Real x(start = 0, fixed = true);
    equation der(x) = 1; q = Settle.increasing(x, (x - 1)^2 - 1, (x - 1)^2 + 1);)",
                                  {"q"}, 2);
  check_fills(found.at_times[1][0], 0, 1, 0.5);

  // Level at first and steep later, or the reverse: no mixture of the edges does either.
  const Witnessed rise = witness(R"(
    Real q; Real x(start = 0, fixed = true); Real y(start = 0, fixed = true);
    equation der(x) = 1; q = Settle.increasing(x, x, x + 2); der(y) = if x < 1 then -q else q;)",
                                 {"y"}, 2);
  check_fills(rise.at_times[2][0], 0, 3, 0.9);
}

}  // namespace
}  // namespace settle
