#include "runtime/sensitivity/stability.h"
#include "tests/steady/workbench.h"

namespace settle {
namespace {

TEST_CASE("a geared drive turns at a constant speed") {
  Workbench bench(R"(parameter Real ratio = 4, torque = 8, drag = 0.02, stiffness = 400;
      Real motor(start = 1), fan, geared, w(start = 10), v(start = 10), twist;
    equation
      der(motor) = w; v = der(fan); motor = ratio*geared; twist = geared - fan;
      0.1*der(w) = torque - (stiffness*sin(twist) + der(geared) - v)/ratio;
      0.4*der(v) = stiffness*sin(twist) + der(geared) - v - drag*v*abs(v);)");
  REQUIRE(bench.solve({"ratio=9"}));
  CHECK(bench["v"] == close_to(60));
  CHECK(bench["w"] == close_to(540));
  CHECK(bench["motor"] == 1);
  CHECK(bench["twist"] == close_to(std::asin(0.18)));
}

TEST_CASE("free bodies keep their momentum, and their phase has no eigenvalue") {
  Workbench bench(R"(Real a, b, u(start = 4), v; equation
      der(a) = u; der(b) = v; der(u) = b - a + v - u; 3*der(v) = a - b + u - v;)");
  REQUIRE(bench.solve());
  CHECK(bench["v"] == close_to(1));
  const Stability stability = stability_at(bench.model(), bench.point());
  CHECK(stability.kind == Stability::Kind::stable);
  CHECK(stability.eigenvalues.size() == 2);
}

TEST_CASE("what is held in place, or only coasts, stands still") {
  Workbench held("Real x, v; equation der(x) = v; der(v) = 6 - 2*x - v;");
  REQUIRE(held.solve());
  CHECK(held["x"] == close_to(3));
  Workbench coasting("Real x, v(start = 6); equation der(x) = v; der(v) = -2*v;");
  REQUIRE(coasting.solve());
  CHECK(coasting["x"] == close_to(3));
}

TEST_CASE("a tank that fills for ever has no steady state") {
  CHECK_THROWS_AS(Workbench("Real h, net = 3 - 1; equation der(h) = net;"), InputError);
  CHECK_THROWS_AS(Workbench("Real V(unit = \"m3\"), q; equation der(V) = q; der(q) = 1 - q;"), InputError);
}

TEST_CASE("a delay passes its argument at rest, and leaves stability open") {
  Workbench bench("Real x; equation der(x) = 6 - 2*delay(x, 5);");
  REQUIRE(bench.solve());
  CHECK(bench["x"] == close_to(3));
  CHECK(stability_at(bench.model(), bench.point()).kind == Stability::Kind::unknown);
}

TEST_CASE("a parameter that is taken at the start keeps that value at rest") {
  Workbench bench(R"(parameter Real first = 2, bias(fixed = false); Real x(start = first, fixed = true), y = 3*x;
    initial equation bias = y; equation der(x) = bias + 1 - x;)");
  REQUIRE(bench.solve({"first=4"}));
  CHECK(bench["x"] == close_to(13));
}

TEST_CASE("the limits of a parameter that nothing uses stop nothing") {
  const std::string parameters = "parameter Real a = 1, b(min = 0) = a - 2, c(max = 1) = 5; Real x = a";
  CHECK(Workbench(parameters + ";").solve());
  CHECK_FALSE(Workbench(parameters + ";").model().variables[2].max.exists());
  CHECK(Workbench(parameters + " + c;").model().variables[2].max.exists());
}

}  // namespace
}  // namespace settle
