// What counts as a root, and what a failure says.
#include <cmath>

#include "tests/steady/workbench.h"

using namespace settle;
using Catch::Contains;

TEST_CASE("What is no root never converges") {
  const Strategy strategy = GENERATE(every_strategy());
  const std::string body = GENERATE(
      "Real x(start = 1); equation (1 + x^2)*exp(-x) = 0;", "Real x(start = 1); equation exp(-x^2) = 0;",
      "Real x(start = 1); equation 1/(1 + exp(x)) = 0;", "Real x(start = 1); equation 1 + exp(-x) = 1;",
      "Real x(start = 1); equation tanh(x) = 1;", "Real x(start = 1e-12); equation tanh(1e12*x) = 1;",
      "Real x(start = 1); equation sqrt(x^2 + 1) = x;", "Real x(start = 2); equation 1/x = 0;",
      "Real x(start = 2); equation 1/(1/x) = 0;", "Real x; equation exp(log(x)) = 0;",
      "Real x(start = 2); equation 1/(x - 1.1) = 0;", "Real x(start = 2); equation 1/(x^2 - 2)^3 = 0;",
      "Real x(start = 1.5, min = 1, max = 2); equation tan(x) = 0;", "Real x(start = 1e16); equation sin(x) = 2;",
      "Real x(start = 1e16); equation x - floor(x) = 2;", "Real x(start = 1); equation x^2 = -1e-20;",
      "Real x(start = 1); equation sqrt(x) = -1e-6;",
      "Real x(min = -5, max = 5, start = 1); equation x + (if x > 0.3 then 1 else -1) = 0;",
      "Real c(min = 0, max = 100, start = 1); equation c^3 + c + 2 = 0;", "Real c(min = 0); equation c + 1e-15 = 0;",
      "Real x(min = 0.71, max = 2, start = 1), y(min = -2, max = 2); equation x^2 + y^2 = 1; x + y = 2;",
      "Real x, y; equation 0.1*x + 0.3*y = 1; x + 3*y = 11;",
      "Real x(start = 1), y(start = 1); equation x*y = 1; x*y^2 = 0;",
      "parameter Real a = 0.1; Real x; equation (a + 0.2 - 0.3)*x = 1;",
      "parameter Real a = -1; Real x; equation x = sqrt(a);");
  CAPTURE(body, strategy);
  Workbench bench(body, strategy);
  CHECK_FALSE(bench.solve());
  CHECK(std::isfinite(bench.summary().residual));
  CHECK_THAT(bench.failure(), Contains("M.mo:1:"));
}

TEST_CASE("A continuum of roots is a failure that names what is left open") {
  const Strategy strategy = GENERATE(every_strategy());
  const std::string body = GENERATE(
      "Real x, y, i; equation x - y = 9; x - y = 3*i; 2*i = 6;",
      "Real x(start = 3), y; equation 0 = y - 2*x; 0 = 2*x - y;", "Real x, y; equation 0.1*x + 0.3*y = 0; x + 3*y = 0;",
      "Real x, y; equation 0.1*x + 0.3*y = 1; x + 3*y = 10;",
      "Real x(min = 0, start = 1), y(min = 0); equation 0 = 2*(y - 0.3*x^2); 0 = 0.3*x^2 - y;",
      "Real x(start = 1), y(start = 1); equation x^2 + y^2 = 1; (x^2 + y^2)^2 = 1;",
      "Real x(start = 1); equation max(x, 0) = 0;", "Real x(start = 1); equation x + abs(x) = 0;",
      "Real x(start = 3); equation max(1, x) = 1;", "parameter Real gain = 0; Real x; equation gain*x = 0;",
      "Real x(start = 1), y, z(start = 1); equation x - y + z^2 = 0; y - x + z^2 = 0; (x - y)*2 + z^3 = 0;");
  CAPTURE(body, strategy);
  Workbench bench(body, strategy);
  CHECK_FALSE(bench.solve());
  CHECK_THAT(bench.failure(), Contains("do not determine") && (Contains("'x'") || Contains("'y'")) && !Contains("'i'"));
}

TEST_CASE("A root at exactly zero is exactly zero, even where the Jacobian is singular or infinite") {
  const Strategy strategy = GENERATE(every_strategy());
  const std::string body = GENERATE(
      "Real x(start = 1); equation x + x^3 = 0;", "Real x(start = 1); equation x^2 = 0;", "Real x; equation x^2 = 0;",
      "Real x(start = -3); equation x^5 = 0;", "Real x(start = 1); equation abs(x) = 0;",
      "Real x(start = 1); equation sqrt(x) = 0;", "Real x(start = 1); equation exp(x) = 1;",
      "Real x(start = 1); equation cos(x) = 1;", "Real x(start = 1); equation 1e5 + 40*x*abs(x) = 1e5;",
      "Real x(start = 1), y(start = 2), h; equation x + y = 0; h - 80 = 3*x*abs(x); h - 80 = 5*y*abs(y);",
      "Real x(start = 1), p(start = 3e5); equation x = 1e-3*sign(p - 1e5)*sqrt(abs(p - 1e5)); 1e5 - p = 1e4*x;",
      "Real x(start = 3), b(start = -1), c, d(start = 1);"
      "equation x + 10*b = 0; sqrt(5)*(c - d) = 0; (b - 2*c)^2 = 0; sqrt(10)*(x - d)^2 = 0;");
  CAPTURE(body, strategy);
  Workbench bench(body, strategy);
  REQUIRE(bench.solve());
  CHECK(bench["x"] == 0);
}

TEST_CASE("A multiple root away from zero converges") {
  Workbench bench(GENERATE("Real x(start = 5); equation (x - 3)^2 = 0;", "Real x(start = 5); equation x^2 + 9 = 6*x;",
                           "Real x; equation (x - 3)^3 = 0;", "Real x(start = 5); equation sqrt(x - 3) = 0;"));
  REQUIRE(bench.solve());
  CHECK(bench["x"] == close_to(3, 1e-6));
}

TEST_CASE("Tiny values are right to their own size without nominal values") {
  const Strategy strategy = GENERATE(every_strategy());
  Workbench acid("Real h(min = 0), base(min = 0); equation h*base = 1e-20; h = base + 1e-10;", strategy);
  REQUIRE(acid.solve());
  CHECK(acid["h"] == close_to((1 + std::sqrt(5.0)) / 2 * 1e-10));

  Workbench diode(
      "parameter Real E = 5, R = 1e9; Real v, iDiode, i;"
      "equation iDiode = 1e-12*(exp(v/0.02585) - 1); i = iDiode + v/1e12; i = (E - v)/R;",
      strategy);
  REQUIRE(diode.solve());
  CHECK(diode["i"] == close_to(4.78098419368e-09));
  REQUIRE(diode.solve({"E=0.01"}));
  CHECK(diode["iDiode"] == close_to(4.46580029209e-13));
  REQUIRE(diode.solve({"E=-50"}));
  CHECK(diode["iDiode"] == close_to(-1e-12));
  REQUIRE(diode.solve({"E=100", "R=1"}));
  CHECK(diode["v"] == close_to(0.833089289516));
}

TEST_CASE("Only what is outside a bound by rounding is moved onto it") {
  Workbench bench("parameter Real a = 0.3; Real y = a - (0.1 + 0.2); Real z(min = 0) = 5*y;");
  REQUIRE(bench.solve());
  CHECK(bench["z"] == 0);
  CHECK_FALSE(bench.solve({"a=0.299999999999"}));
  CHECK_THAT(bench.failure(), Contains("'z' is stuck at its min, 0"));
}

TEST_CASE("A root that rounding blurs is not called converged") {
  const auto hilbert = [](int size) {
    return "constant Integer n = " + std::to_string(size) +
           "; Real x[n]; equation for i in 1:n loop sum((x[j] - j)/(i + j - 1) + x[j] for j in 1:n) = sum(x); end for;";
  };
  Workbench mild(hilbert(5));
  REQUIRE(mild.solve());
  CHECK(mild["x[5]"] == close_to(5, 1e-7));
  CHECK_FALSE(Workbench(hilbert(11)).solve());
}

TEST_CASE("A failure names the loop, its worst equations and what is stuck") {
  Workbench bench(R"(Real fine = 2;
Real x(min = 0, max = 1, start = 0.5);
Real y(min = 0, max = 1, start = 0.5);
equation
  x^3 + y^3 + x*y = 5*fine;
  x + x^3 = y + y^3;)");
  REQUIRE_FALSE(bench.solve());
  CHECK_THAT(bench.failure(), Contains("M.mo:5:3: error: no solution found for the loop of 'x' and 'y'") &&
                                  Contains("x^3 + y^3 + x*y = 5*fine is off by -7") &&
                                  Contains("M.mo:2:6: note: 'x' is stuck at its max, 1") && !Contains("M.mo:6"));
  CHECK(bench["fine"] == 2);
}

TEST_CASE("Traces beside large values get their own digits") {
  Workbench bench("Real h(min = 0), o(min = 0), w(min = 0); equation w^2 = 1e40*h^2*o; h + w = 2; 2*o + w = 2;");
  REQUIRE(bench.solve());
  CHECK(bench["h"] / std::cbrt(8e-40) == close_to(1, 1e-7));
  CHECK(bench["o"] / std::cbrt(1e-40) == close_to(1, 1e-7));
}
