// Values that are zero at the start, or pass through zero, must not stop a simulation.
#include "tests/simulate/run_of_text.h"

namespace settle {
namespace {

TEST_CASE("constraints are independent even if their factors have no start values") {
  Run(R"(Real c = cos(time/4), s = sin(time/4), x, y, speed = der(x) + der(y);
    equation c*x + s*y = 1; s*x + c*y = 0;)",
      {0, 1})
      .expect("x", {1, std::cos(0.25) / std::cos(0.5)});
}

TEST_CASE("a voltage across a small conductance may be near zero") {
  Run run("Real v, i; equation i + 1e-6*v = 300 + 1e-10*(time - 0.4); i - 1e-6*sin(v) = 300;", {0, 1});
  CHECK_THAT(run.values["v"], Catch::Approx(Values{-2e-5, 3e-5}).margin(1e-6));
}

}  // namespace
}  // namespace settle
