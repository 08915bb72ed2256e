#include <catch2/catch.hpp>
#include <cmath>

#include "tests/simulate/run_of_text.h"

namespace settle {
namespace {

TEST_CASE("a delayed state follows the method of steps") {
  Run("Real x(start = 1); equation der(x) = -delay(x, 1);", {0, 1, 2, 3}).expect("x", {1, 0, -0.5, -1.0 / 6});
}

TEST_CASE("a delayed signal is sampled as finely as it needs") {
  Run("Real y = delay(sin(300*time), 0.25);", {0, 0.2, 0.71, 1}).expect("y", {0, 0, std::sin(138), std::sin(225)});
}

TEST_CASE("a jump comes out of a delay as an event") {
  Run run(R"(Real late = delay(if time > 0.2 then 1 else 0, 0.3), total, echo = 1 + late - 0.5*delay(echo, 0.2);
    equation der(total) = late;)",
          {0, 0.49, 0.51, 0.71, 1});
  run.expect("total", {0, 0, 0.01, 0.21, 0.5});
  run.expect("echo", {2.0 / 3, 2.0 / 3, 5.0 / 3, 7.0 / 6, 17.0 / 12});
}

TEST_CASE("a short delay of a discrete value costs no short steps") {
  Run run("Real level = floor(time), late = delay(level, 1e-6);", {0, 0.5, 9.5});
  run.expect("late", {0, 0, 9});
  CHECK(run.summary.steps < 1000);
}

TEST_CASE("a delay time may vary up to its limit, or be zero") {
  Run("Real y = delay(time^2, time/2, 1);", {0, 1, 2}).expect("y", {0, 0.25, 1});
  Run("parameter Real T = 0; Real y = delay(time, T);", {0, 1}).expect("y", {0, 1});
  CHECK_THROWS_WITH(Run("Real y = delay(time, time, 1);", {0, 2}), Catch::Contains("delayMax"));
}

TEST_CASE("the derivative of a delay is refused") {
  CHECK_THROWS_WITH(Run("Real x = delay(time, 1), v = der(x);", {0, 2}), Catch::Contains("not supported"));
}

}  // namespace
}  // namespace settle
