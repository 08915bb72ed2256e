#include "runtime/verify/verification.h"

#include <catch2/catch.hpp>

#include "runtime/verify/synthesis.h"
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

TEST_CASE("a goal is never reached, or reached by a witness") {
  const FlatText text(tank);
  const auto avoidance = [&](const std::vector<GivenLimit>& goal) {
    return verify(avoiding(text.model(), goal), {}, {}, 0, 600).findings.at(0).verdict;
  };
  const Expr level = text.symbol_of("h");
  const GivenLimit is_filling{text.symbol_of("inlet"), 1, 1};
  CHECK(avoidance({{level, 1, 9, true}}) == AssertionVerdict::holds);
  CHECK(avoidance({{level, -1, 3.9}}) == AssertionVerdict::holds);
  CHECK(avoidance({{level, -1, 4}}) != AssertionVerdict::holds);
  CHECK(avoidance({{level, -1, 5}}) == AssertionVerdict::violated);
  CHECK(avoidance({is_filling, {level, 1, 8}}) == AssertionVerdict::violated);
  CHECK(avoidance({is_filling, {level, 1, 10}}) == AssertionVerdict::holds);
}

TEST_CASE("synthesis recovers the on/off tank's rule, and the rule verifies as it is written") {
  const auto plant = [](const std::string& inlet, const std::string& rule) {
    return "model Tank parameter Real c = Settle.between(0.3, 0.4); input Boolean outlet(start = true);" + inlet + R"(;
      Real h(start = 9, fixed = true);
    equation
      10*der(h) = (if inlet then 1 else 0) - (if outlet then c*sqrt(h) else 0);
      assert(h >= 4, "low");
      assert(h <= 9, "high");)" +
           rule + "end Tank;";
  };
  const auto rule_for = [&](const Texts& settings) {
    const FlatText open(plant("input Boolean inlet(start = false)", ""));
    const FlatModel& model = open.model();
    CHECK_THROWS_AS(synthesize(model, {}, open.symbol_of("c"), 0, 600), UsageError);
    const auto rule = synthesize(model, parse_settings(model, settings), open.symbol_of("inlet"), 0, 600);
    return rule ? when_equation(model, *rule) : "";
  };
  CHECK(rule_for({"c=0.3:0.6"}).empty());
  const std::string rule = rule_for({});
  REQUIRE(rule == "when h <= 4 then\n  inlet = true;\nelsewhen h >= 9 then\n  inlet = false;\nend when;\n");
  const FlatText closed(plant("Boolean inlet(start = false, fixed = true)", rule));
  CHECK(std::ranges::count(verified(closed).findings, AssertionVerdict::holds, &Finding::verdict) == 2);
}

TEST_CASE("a witness ends where the model terminates") {
  const FlatText text(R"(model M
    Real h(start = 0, fixed = true);
  equation
    der(h) = 1;
    when h >= 1 then terminate("full"); end when;
    assert(h <= 0.5, "before");
    assert(h <= 2, "after");
  end M;)");
  const std::vector<Finding> findings = verified(text).findings;
  REQUIRE(findings.size() == 2);
  CHECK(findings[0].verdict == AssertionVerdict::violated);
  CHECK(findings[1].verdict != AssertionVerdict::violated);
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
