// Whole models, from their start values.
#include <cmath>

#include "runtime/support/text.h"
#include "tests/steady/workbench.h"

using namespace settle;

TEST_CASE("The evaporator's hardest conditions converge under every strategy") {
  const Strategy strategy = GENERATE(every_strategy());
  Workbench reference("generated-examples/evaporator/Evaporator.mo", "", {}, Strategy::automatic);
  const std::vector<std::string> condition = GENERATE(
      std::vector<std::string>{}, std::vector<std::string>{"Q2=60"}, std::vector<std::string>{"d1=0.00028", "Q1=1800"},
      std::vector<std::string>{"speed=1500", "d1=0.00055", "d2=0.0004", "Q1=2500", "Q2=1700"});
  CAPTURE(strategy, condition);
  REQUIRE(reference.solve(condition));
  const double flow = reference["m"];
  Workbench bench("generated-examples/evaporator/Evaporator.mo", "", {}, strategy);
  REQUIRE(bench.solve(condition));
  CHECK(bench["m"] == close_to(flow, 1e-12));
  CHECK(bench.largest_residual() < 1e-8);
}

TEST_CASE("A pipe network converges through flow reversals, and when nothing flows") {
  Workbench bench("generated-examples/pipes/Pipes.mo", "", {}, GENERATE(every_strategy()));
  for (const double load : {0.2, 1.0, 2.5}) {
    REQUIRE(bench.solve({concat("load=", load)}));
    CHECK(bench["main.q"] + bench["riser.q"] == close_to(0.184 * load));
    CHECK(bench.largest_residual() < 1e-11);
  }
  REQUIRE(bench.solve({"load=0", "towerLevel=100"}));
  CHECK(bench["pipe[7].q"] == 0);
  CHECK(bench["node[9].port.H"] == close_to(100));
}

TEST_CASE("A power grid converges up to its collapse, and fails beyond it") {
  Workbench bench("generated-examples/ieee14/Ieee14.mo", "", {}, GENERATE(every_strategy()));
  REQUIRE(bench.solve({"load=3.5"}));
  CHECK(bench.largest_residual() < 1e-11);
  CHECK_FALSE(bench.solve({"load=6"}));
  CHECK(bench.summary().evaluations < 100'000);
}

TEST_CASE("A long column ends on its bound, and a pure product keeps its digits") {
  Workbench pinched("tests/steady/models/Column.mo", "", {{"N", "400"}}, Strategy::automatic);
  REQUIRE(pinched.solve({"V=3.16"}));
  CHECK(pinched["x[1]"] == close_to(0.0847352138974));
  CHECK(pinched["x[401]"] <= 1);
  CHECK(pinched["x[401]"] == close_to(1, 1e-13));
  REQUIRE(pinched.solve({"V=3.26"}));
  CHECK(pinched["x[1]"] < 1e-15);
  CHECK(3.26 * pinched["y[1]"] + pinched["B"] * pinched["x[1]"] == close_to(3.70629 * pinched["x[2]"]));

  Workbench pure("tests/steady/models/Column.mo", "", {{"N", "80"}}, Strategy::automatic);
  REQUIRE(pure.solve());
  CHECK(pure["x[1]"] == close_to(8.47256710931e-05, 1e-7));
}

TEST_CASE("A reactor converges on both sides of its fold") {
  Workbench bench("tests/steady/models/Cstr.mo", "", {}, Strategy::automatic);
  for (int tau = 20; tau <= 100; tau += 20) {
    for (int feed = 290; feed <= 330; feed += 2) {
      CAPTURE(tau, feed);
      REQUIRE(bench.solve({concat("tau=", tau), concat("Ti=", feed)}));
      CHECK(bench["Ca"] == close_to(1000 / (1 + tau * 1.2e9 * std::exp(-8750 / bench["T"]))));
    }
  }
  REQUIRE(bench.solve({"Ti=312.308"}));
  CHECK(bench["T"] < 340);  // the cold state, which is nearest the start
}

TEST_CASE("A sparse field converges, and its failure takes few evaluations") {
  Workbench bench("tests/steady/models/Plate.mo", "", {{"N", "30"}}, Strategy::automatic);
  REQUIRE(bench.solve());
  CHECK(bench.largest_residual() < 1e-8);
  CHECK_FALSE(bench.solve({"flux=1e7"}));
  CHECK(bench.summary().evaluations < 5000);
}

TEST_CASE("MINPACK's systems converge from 1, 10 and 100 times their starts") {
  const std::string name = GENERATE("Rosenbrock", "PowellSingular", "PowellBadlyScaled", "Wood", "HelicalValley",
                                    "Watson", "Chebyquad", "BrownAlmostLinear", "BoundaryValue", "IntegralEquation",
                                    "Trigonometric", "VariablyDimensioned", "BroydenTridiagonal", "BroydenBanded");
  Workbench bench("tests/steady/models/Minpack.mo", "Minpack." + name, {}, Strategy::automatic);
  for (const int factor : {1, 10, 100}) {
    CAPTURE(name, factor);
    CHECK(bench.solve({concat("factor=", factor)}));
    CHECK(bench.largest_residual() < 1e-9);
  }
}
