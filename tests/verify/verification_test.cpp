#include "runtime/verify/verification.h"

#include <catch2/catch.hpp>

#include "tests/common/flat_text.h"

namespace settle::verifying {
namespace {

Verification verified(const FlatText& text, const Texts& settings = {}) {
  const FlatModel& model = text.model();
  const auto variables = symbols_where(model, [](Role role) { return role == Role::continuous; });
  return verify(model, parse_settings(model, settings), variables, 0, 600);
}

constexpr const char* tank = R"(model Tank
  parameter Real c = Settle.between(0.3, 0.4);
  input Boolean outlet(start = true);
  Real h(start = 9, fixed = true);
  Boolean inlet(start = false, fixed = true);
equation
  10*der(h) = (if inlet then 1 else 0) - (if outlet then c*sqrt(h) else 0);
  when h <= 4 then inlet = true; elsewhen h >= 9 then inlet = false; end when;
  assert(h >= 4, "low");
  assert(h <= 9, "high");
end Tank;)";

TEST_CASE("an on/off tank keeps its level until the outlet is too wide") {
  const FlatText text(tank);
  const Verification safe = verified(text, {"c=0.3:0.49"});
  CHECK(safe.findings[0].verdict == AssertionVerdict::holds);
  CHECK(safe.findings[1].verdict == AssertionVerdict::holds);
  CHECK(safe.graph.dead_ends().empty());

  const Verification wide = verified(text, {"c=0.3:0.6"});
  REQUIRE(wide.findings[0].verdict == AssertionVerdict::violated);
  CHECK(wide.findings[0].witness.value_or(Counterexample{.numbers = {0}}).numbers[0] > 0.5);
  REQUIRE(!wide.findings[0].trace.empty());
  CHECK(wide.graph.states[wide.findings[0].trace.back()].values[0].low() < 4);
}

TEST_CASE("a rest that is only approached is a dead end") {
  const FlatText text("model M Real h(start = 0, fixed = true); equation der(h) = 2 - h; end M;");
  const StateGraph graph = verified(text).graph;
  REQUIRE(graph.dead_ends().size() == 1);
  const Interval level = graph.states[graph.dead_ends()[0]].values[0];
  CHECK(level.contains(2.0));
  CHECK(level.width() < 1e-6);
}

TEST_CASE("an energy that never rises bounds an oscillation") {
  const FlatText text(R"(model M
    parameter Real damping = 0.25;
    Real h(start = 1, fixed = true);
    Real v(start = 0, fixed = true);
    Real energy = h^2 + v^2;
  equation
    der(h) = v;
    der(v) = -h - damping*v;
    assert(h >= -1.1, "low");
  end M;)");
  CHECK(verified(text).findings[0].verdict == AssertionVerdict::holds);
  CHECK(verified(text, {"damping=-0.25"}).findings[0].verdict == AssertionVerdict::violated);
}

TEST_CASE("what fails after a turn is never proved") {
  const std::string rate = GENERATE("1 - y", "if y <= 1 then 1 else -1", "if time < 1 then 1 else -1", "cos(time)");
  const FlatText text("model M Real h(start = 0, fixed = true); Real y(start = 0, fixed = true); equation der(y) = 1;" +
                      ("der(h) = " + rate) + "; assert(h >= -0.5, \"low\"); end M;");
  CHECK(verified(text).findings[0].verdict == AssertionVerdict::violated);
}

}  // namespace
}  // namespace settle::verifying
