#include "runtime/simulate/simulation.h"

#include <catch2/catch.hpp>
#include <cmath>

#include "tests/simulate/run_of_text.h"

namespace settle {
namespace {

using Catch::Contains;
using End = SimulationSummary::End;

TEST_CASE("stiff kinetics take few steps") {
  Run run(R"(Real a(start = 1), b(nominal = 1e-6), c; equation
    der(a) = -0.04*a + 1e4*b*c; der(b) = 0.04*a - 1e4*b*c - 3e7*b^2; a + b + c = 1;)",
          {0, 4e5});
  run.expect("a", {1, 0.0049382745});
  CHECK(run.summary.steps < 3000);
}

TEST_CASE("a ball bounces") {
  Run run(R"(Real h(start = 5), v; Integer n; equation der(h) = v; der(v) = -10;
    when h < 0 then reinit(v, -0.5*pre(v)); n = pre(n) + 1; end when; assert(h >= 0, "sunk");)",
          {0, 1.5, 2.25});
  run.expect("h", {5, 1.25, 0.3125});
  run.expect("n", {0, 1, 2});
}

TEST_CASE("a row at an event has the values after it") {
  Run run(R"(Real step = if time < 1 then 0 else 1, stairs = floor(10*time); Integer ticks; Boolean first = initial();
    equation when sample(0, 0.1) then ticks = pre(ticks) + 1; end when;)",
          {0, 0.3, 1, 1.05});
  run.expect("step", {0, 0, 1, 1});
  run.expect("stairs", {0, 3, 10, 10});
  run.expect("ticks", {1, 4, 11, 11});
  run.expect("first", {0, 0, 0, 0});
}

TEST_CASE("a pulse far shorter than a step is not missed") {
  Run("Real x; equation der(x) = if time >= 500 and time < 500.001 then 1000 else 0;", {0, 1000}).expect("x", {0, 1});
}

TEST_CASE("one event sets off another in the same instant") {
  Run run(R"(Boolean a, b; discrete Real t(start = -1); equation when time > 0.5 then a = true; end when;
    when pre(a) then b = true; end when; when b then t = time; end when;)",
          {0, 1});
  run.expect("t", {-1, 0.5});
}

TEST_CASE("the end of initialization and the end of the run are events") {
  Run run("Integer a, b; equation when not initial() then a = 1; end when; when terminal() then b = 1; end when;",
          {0, 0.5, 1});
  run.expect("a", {1, 1, 1});
  run.expect("b", {0, 0, 1});
}

TEST_CASE("a branch may have no value beyond its switch") {
  Run run("Real h(start = 1); equation der(h) = -1 - (if h > 0 then sqrt(h) else 0);", {0, 2});
  run.expect("h", {1, -2 + 2 * (1 - std::log(2))});
}

TEST_CASE("a loop with hysteresis keeps its branch") {
  Run run(R"(Real u = 10*sin(time), out(start = 15), d(start = 7); equation d = out/2 - u;
    out = smooth(0, if 1e4*d > 15 then 15 elseif 1e4*d < -15 then -15 else 1e4*d);)",
          {0, 0.8, 0.9, 3.9, 4.1});
  run.expect("out", {15, 15, -15, -15, 15});
}

TEST_CASE("initial equations go before start values, and must not contradict each other") {
  Run run(R"(parameter Real k(fixed = false); Real h(start = 1), y(start = 7); initial equation der(h) = 0; h = 4;
    equation der(h) = 2 - k*h; der(y) = k;)",
          {0, 2});
  run.expect("y", {7, 8});
  const std::string tied = "Real y(start = 2, fixed = true), z; equation x = y; der(x) = z; der(y) = -x - z;";
  Run("Real x(start = 2, fixed = true); " + tied, {0, 2}).expect("x", {2, 2 / std::exp(1)});
  CHECK_THROWS_WITH(Run("Real x(start = 1, fixed = true); " + tied, {0, 2}), Contains("contradicts"));
}

TEST_CASE("a pendulum that goes round changes its states, and keeps its length and energy") {
  Run run(R"(Real x(start = 0, fixed = true), y(start = -1), vx(start = 7, fixed = true), vy, f,
    energy = (vx^2 + vy^2)/2 + 9.81*y, length = x^2 + y^2; equation
    der(x) = vx; der(y) = vy; der(vx) = -f*x; der(vy) = -f*y - 9.81; x^2 + y^2 = 1;)",
          {0, 0.7, 3});
  run.expect("energy", Values(3, 24.5 - 9.81));
  run.expect("length", {1, 1, 1});
  CHECK(run.values["y"][1] > 0.5);
}

TEST_CASE("an assertion ends the run where it fails, but not on a switching level") {
  Run broken("Real x; equation der(x) = cos(time); assert(x < 0.99, \"high\");", {0, 3});
  CHECK(broken.summary.end == End::assertion_violated);
  broken.expect("time", {0, std::asin(0.99)});
  Run level(R"(Real h; Boolean shut; equation der(h) = if shut then 0 else 1/3;
    when h > 9 then shut = true; end when; assert(h <= 9, "overflow");)",
            {0, 40});
  CHECK(level.summary.end == End::reached_stop);
}

TEST_CASE("a run that cannot go on says why") {
  const auto [body, words] = GENERATE(table<std::string, std::string>({
      {"Real x(start = 1); equation der(x) = if x > 0 then -1 else 1;", "switches again and again"},
      {"Real x(start = 1); equation der(x) = x^2;", "at time 1"},
      {"Real x(start = 1); equation x^2 = 1 - time;", "'x'"},
      {"Real x; equation x = if x > 0 then -1 else 1;", "whichever value"},
  }));
  const Run run(body, {0, 2});
  REQUIRE(run.summary.end == End::failed);
  CHECK_THAT(run.summary.cause->message, Contains(words));
}

TEST_CASE("a change of an input is an event") {
  const FlatText flat(
      "model M input Boolean open; Real h; Integer n; equation der(h) = if open then 1 else 0;"
      " when open then n = pre(n) + 1; end when; end M;");
  const Expr open = flat.symbol_of("open");
  const std::vector<InputChange> changes{{0, open, 1}, {0.25, open, 0}, {0.5, open, 1}};
  const Values times{0, 1};
  Point last;
  std::ignore =
      simulate_model(flat.model(), {}, {times, 1e-8, changes}, [&](double, const Point& point) { last = point; });
  CHECK(last[flat.symbol_of("h")] == Approx(0.75));
  CHECK(last[flat.symbol_of("n")] == 2);
}

TEST_CASE("terminate is no failure, and leaving min or max is a warning") {
  Run run("Real x(max = 0.5); equation der(x) = 1; when x > 0.75 then terminate(\"done\"); end when;", {0, 2});
  CHECK(run.summary.end == End::terminated);
  run.expect("x", {0, 0.75});
  REQUIRE(run.summary.warnings.size() == 1);
  CHECK_THAT(run.summary.warnings[0].message, Contains("above its max"));
}

}  // namespace
}  // namespace settle
