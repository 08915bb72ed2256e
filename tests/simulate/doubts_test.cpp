// A simulation is right, or says that it may not be.
#include "tests/simulate/run_of_text.h"

namespace settle {
namespace {

std::string cause_of(const Run& run) { return run.summary.cause.value_or(Diagnostic()).message; }

TEST_CASE("a ball whose bounces crowd together does not fall through the floor") {
  const Run run(
      "Real h(start = 1), v; equation der(h) = v; der(v) = -9.81; when h < 0 then reinit(v, -0.7*pre(v)); end when;",
      {0, 4});
  CHECK(run.summary.end == SimulationSummary::End::failed);
  CHECK(run.summary.time == Approx(std::sqrt(2 / 9.81) * 1.7 / 0.3).epsilon(1e-3));
}

TEST_CASE("a switch that turns at the time of an unrelated reinit is no bounce") {
  Run(R"(Real a, b; Boolean on(start = true); equation der(a) = if on then 1.25 else -1; der(b) = 0.625;
    when a >= 0.64 then on = false; elsewhen a <= 0 then on = true; end when; when b > 0.88 then reinit(b, 0); end when;)",
      {0, 3})
      .expect("a", {0, 0.456});
  Run(R"(Real a, b; equation der(a) = 0.61; der(b) = 0; when a > 0.61 then reinit(a, 0); end when;
    when time >= 1 then reinit(b, 1); end when;)",
      {0, 1.5})
      .expect("a", {0, 0.305});
}

TEST_CASE("a run does not pass the limit of timed events that crowd together") {
  const Run run(R"(discrete Real next(start = 1), gap(start = 1);
    equation when time >= pre(next) then gap = pre(gap)/2; next = pre(next) + gap; end when;)",
                {0, 3});
  CHECK_THAT(cause_of(run), Catch::Contains("at time 2, the events crowd together"));
}

TEST_CASE("a reinit without a value is named as the cause") {
  const Run run("Real x(start = 1); equation der(x) = -1; when time > 2 then reinit(x, sqrt(x)); end when;", {0, 3});
  CHECK_THAT(cause_of(run), Catch::Contains("this reinit gives 'x' no value"));
}

TEST_CASE("sliding along a switch without events ends the run where it begins") {
  const Run run("Real v(start = 1); equation der(v) = -2*sign(v);", {0, 10});
  CHECK(run.summary.end == SimulationSummary::End::failed);
  CHECK(run.summary.time == Approx(0.5).epsilon(0.02));
}

TEST_CASE("a condition that is faster than the states is followed") {
  Run("Real t; equation der(t) = if sin(100*3.141592653589793*time) > 0 then 1 else 0;", {0, 20}).expect("t", {0, 10});
}

TEST_CASE("a jump that is differentiated is reported") {
  const Run run(
      "Real u = if time < 0.5 then 0 else 10, a(fixed = true), b, i; equation a + b = u; i = der(a); i = 3*der(b);",
      {0, 1});
  REQUIRE(run.summary.warnings.size() == 1);
  CHECK_THAT(run.summary.warnings[0].message, Catch::Contains("at time 0.5"));
}

TEST_CASE("states far below their tolerance are reported") {
  CHECK(Run("Real x(start = 1e-12), v; equation der(x) = v; der(v) = -x;", {0, 100}).summary.tiny_states.size() == 1);
  CHECK(Run("Real x(start = 1e-12, nominal = 1e-12), v(nominal = 1e-12); equation der(x) = v; der(v) = -x;", {0, 100})
            .summary.tiny_states.empty());
}

TEST_CASE("a late start costs no digits") {
  Run("Real x; equation der(x) = 1;", {1e9, 1e9 + 0.125}).expect("x", {0, 0.125});
}

TEST_CASE("a row at a whole time has that whole number") {
  Run("Integer k = integer(time);", {0, 1, 2, 3, 4, 5, 6, 7}).expect("k", {0, 1, 2, 3, 4, 5, 6, 7});
}

TEST_CASE("a state comes to rest at the end of a root's domain") {
  Run("Real h(start = 1, min = 0); equation der(h) = -sqrt(h);", {0, 1, 5}).expect("h", {1, 0.25, 0});
}

TEST_CASE("a run that is driven out of a root's domain ends soon") {
  for (const char* body :
       {"Real h(start = 1); equation der(h) = -1 - sqrt(h);", "Real h; equation der(h) = 1 + sqrt(1 - h);"}) {
    const Run run(body, {0, 5});
    CHECK(run.summary.time == Approx(2 - 2 * std::log(2)));
    CHECK(run.summary.steps < 5000);
  }
}

TEST_CASE("a run ends where a condition loses its value") {
  const Run run("Real p(start = 1), V; equation der(p) = -1; der(V) = if sqrt(p) > 2 then 0 else 1;", {0, 4});
  CHECK(run.summary.end == SimulationSummary::End::failed);
  CHECK(run.summary.time == Approx(1));
}

TEST_CASE("an assertion that guards a domain is named as the cause") {
  CHECK_THAT(cause_of(Run(R"(Real c(start = 1), y = log(c); equation der(c) = -1; assert(c > 0, "used up");)", {0, 2})),
             Catch::Contains("used up"));
}

}  // namespace

}  // namespace settle
