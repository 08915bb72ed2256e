// Small models that each need one of the ladder's ways to find a root.
#include <cmath>
#include <numbers>

#include "tests/steady/workbench.h"

using namespace settle;

TEST_CASE("Awkward starts and steps reach the root under every strategy") {
  const Strategy strategy = GENERATE(every_strategy());
  const auto [body, root] = GENERATE(table<std::string, double>({
      {"Real x(min = 0, max = 1); equation 1/sqrt(x) = -2*log10(1e-4/3.7 + 2.51/(1e5*sqrt(x)));", 0.0185138660775},
      {"Real x(start = 10); equation log(x) + sqrt(x) = -12;", 6.12902002771e-06},
      {"Real x(min = 0, max = 1e6, start = 1e5), m(min = 0, start = 1);"
       "equation m = 1e-3*sqrt(6e5 - x); m = 3e-3*sqrt(x - 2e5);",
       240000},
      {"Real x; equation sqrt(6e5 - x) = 3*sqrt(x - 2e5);", 240000},
      {"Real x(min = 0), q(min = 0); equation q = 2*sqrt(x); x + q^1.5 = 12;", 4},
      {"Real x(min = 0, max = 1, start = 0.1); equation x^2 = 0.7*x + 0.18;", 0.9},
      {"Real x(start = 1); equation x + noEvent(if x > 0 then sqrt(x) else 0.5*x) = -3;", -2},
      {"Real x(start = 500); equation exp(x) = exp(2);", 2},
      {"Real x(start = -500); equation exp(x) = exp(2);", 2},
      {"Real x(start = 30); equation atan(x - 1) = 0;", 1},
      {"Real x; equation x^2 = 4;", 2},
      {"Real x(start = -1); equation -2*x^2 = -18;", -3},
      {"Real x(start = 1.5); equation sin(x) = 0.5;", std::numbers::pi / 6},
      {"Real x(start = 2); equation x*exp(-x) = -exp(1);", -1},
      {"Real x, y; equation cos(1.5707963267948966)*x - y = 1; x + cos(1.5707963267948966)*y = 2;", 2},
      {"Real a, b, x(start = 4); equation a = b; b + x = 0; a^2 + 4*a = 5;", 5},
  }));
  CAPTURE(body, strategy);
  Workbench bench(body, strategy);
  REQUIRE(bench.solve());
  CHECK(bench["x"] == close_to(root));
}

TEST_CASE("A chain of square roots starts from equal pressures") {
  Workbench bench(
      "Real p[21], q; equation p[1] = 21; p[21] = 1; for i in 1:20 loop q + q^3 = 2*sqrt(p[i] - p[i + 1]); end for;",
      GENERATE(Strategy::automatic, Strategy::blocks));
  REQUIRE(bench.solve());
  CHECK(bench["q"] == close_to(1));
  CHECK(bench["p[11]"] == close_to(11));
}

TEST_CASE("The modeller's method goes first") {
  const auto evaluations = [](const std::string& method) {
    Workbench bench("Real x(start = 1) annotation(__Settle(method = \"" + method + "\")); equation x^3 + x = 1010;");
    REQUIRE(bench.solve());
    CHECK(bench["x"] == close_to(10));
    return bench.summary().evaluations;
  };
  CHECK(evaluations("bracketing") > evaluations("newton"));
}

TEST_CASE("A homotopy is followed round its folds to a root that nothing else finds") {
  // The actual equations are flat outside a small patch far from the start.
  const std::string body = R"(Real x, y;
equation
  homotopy(tanh(x - 500 + 0.1*(y - 700)), (x - 500.5)/5) = 0;
  homotopy(tanh(y - 700 + 0.1*(x - 500))^3 - 0.6*tanh(y - 700 + 0.1*(x - 500)) - 0.3, (y - 698)/20) = 0;)";
  CHECK_FALSE(Workbench(body, Strategy::blocks).solve());
  Workbench bench(body);
  REQUIRE(bench.solve());
  CHECK(bench.largest_residual() < 1e-12);
}

TEST_CASE("Pseudo-time crosses a plateau that has no slope") {
  const std::string body = R"(Real x, y;
equation
  der(x) = min(1, max(-1, 4000 - x + 0.1*(y + 9000)));
  der(y) = min(1, max(-1, -9000 - y + 0.1*(x - 4000)));)";
  CHECK_FALSE(Workbench(body, Strategy::blocks).solve());
  Workbench bench(body);
  REQUIRE(bench.solve());
  CHECK(bench["x"] == close_to(4000));
  CHECK(bench["y"] == close_to(-9000));
}

TEST_CASE("A later block's bound chooses among an earlier block's roots") {
  Workbench bench(
      "Real x(start = 1), other(start = -1), twice, y(max = 0);"
      "equation x^2 = 4; other^2 = 9; twice = 2*x; y = x + 1;");
  REQUIRE(bench.solve());
  CHECK(bench["x"] == close_to(-2));
  CHECK(bench["twice"] == close_to(-4));
  CHECK(bench["other"] == close_to(-3));
}

TEST_CASE("Discrete unknowns in a loop reach a fixed point, or are named") {
  const std::string body = R"(parameter Real source = 5, on_resistance = 1;
Boolean on; Real v, i;
equation
  on = v > 1;
  i = if on then v/on_resistance else 0;
  v = source - i;)";
  Workbench bench(body, GENERATE(every_strategy()));
  REQUIRE(bench.solve());
  CHECK(bench["on"] == 1);
  CHECK(bench["v"] == close_to(2.5));
  REQUIRE(bench.solve({"source=0.5"}));
  CHECK(bench["on"] == 0);
  CHECK_FALSE(bench.solve({"on_resistance=0.1"}));
}

TEST_CASE("A guess keeps to its own root, and a bad one does no harm") {
  Workbench bench("parameter Real c = 5, guess = -1; Real x(start = guess); equation x^2 + log(x^2) = c;");
  REQUIRE(bench.solve({"guess=1"}));
  const long from_start = bench.summary().evaluations;
  REQUIRE(bench.solve_again({"c=5.001"}));
  CHECK(bench["x"] > 0);
  CHECK(bench.summary().evaluations < from_start / 2);
  REQUIRE(bench.solve());
  CHECK(bench["x"] < 0);
  REQUIRE(bench.solve_again({"c=-30"}));
  CHECK(std::abs(bench["x"]) == close_to(std::exp(-15)));
}
