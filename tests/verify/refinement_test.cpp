#include <catch2/catch.hpp>
#include <cmath>

#include "runtime/support/files.h"
#include "runtime/verify/verification.h"
#include "tests/common/flat_text.h"

namespace settle::verifying {
namespace {

Verification answer(const FlatModel& model, const Texts& settings = {}, const VerifyOptions& options = {}) {
  const auto variables = symbols_where(model, [](Role role) { return role == Role::continuous; });
  return verify(model, parse_settings(model, settings), variables, 0, 600, {}, options);
}

Verification about_goal(const FlatText& text, const GivenLimit& goal, const Texts& settings = {}) {
  return answer(avoiding(text.model(), {&goal, 1}), settings, {.has_goal = true});
}

constexpr const char* dosing = R"(model Dosing
  parameter Real q = Settle.between(0.8, 1.0);
  parameter Real rim = 12.1;
  Real h(start = 2, fixed = true);
  Real clock(start = 0, fixed = true);
  Boolean filling(start = true, fixed = true);
equation
  der(clock) = if filling then 1 else 0;
  der(h) = if filling then q else -0.3*sqrt(h);
  when clock >= 10 then filling = false; elsewhen h <= 2 and not pre(filling) then filling = true; end when;
  when not filling then reinit(clock, 0); end when;
  assert(h <= rim, "overflow");
end Dosing;)";

TEST_CASE("integration bounds what a timer lets in, and says how long that takes to drain") {
  const FlatText text(dosing);
  CHECK(answer(text.model()).findings[0].verdict == AssertionVerdict::holds);
  const Verification safe = answer(text.model(), {}, {.parts = 1});
  CHECK(safe.graph.shows_all());
  const auto draining = std::ranges::find(safe.graph.states, Directions{-1, 0}, &QualitativeState::directions);
  REQUIRE(draining != safe.graph.states.end());
  const auto time_from = [](double level) { return (std::sqrt(level) - std::sqrt(2)) / 0.15; };
  CHECK(draining->duration.contains(Interval::enclosing(time_from(10), time_from(12))));
  CHECK(draining->duration.width() < 2.2);

  const Verification spilling = answer(text.model(), {"rim=11.9"});
  REQUIRE(spilling.findings[0].verdict == AssertionVerdict::violated);
  CHECK(spilling.graph.states[spilling.findings[0].trace.back()].values[0].low() > 11.89);
}

TEST_CASE("a history has the times at which its states are entered") {
  const FlatText text(dosing);
  const StateGraph graph = answer(text.model(), {}, {.parts = 1}).graph;
  const auto draining = std::ranges::find(graph.states, Directions{-1, 0}, &QualitativeState::directions);
  const Verification result =
      answer(text.model(), {}, {.parts = 1, .history = {static_cast<int>(draining - graph.states.begin())}});
  REQUIRE(result.history.states.size() == result.path.size());
  CHECK(result.history.states.back().entered.contains(10.0));
  CHECK(result.history.states.back().entered.width() < 1e-6);
  CHECK_THROWS_AS(answer(text.model(), {}, {.history = {0, 0}}), UsageError);
  CHECK_THROWS_AS(answer(text.model(), {}, {.history = {99}}), UsageError);
}

TEST_CASE("the overshoot of a pump that lags is bounded, however the outlet switches") {
  const FlatText text(R"(model Lag
    parameter Real tau = Settle.between(1, 2);
    parameter Real rim = 9.61;
    input Boolean outlet(start = true);
    Real h(start = 5, fixed = true);
    Real q(start = 0, fixed = true);
    Boolean on(start = true, fixed = true);
  equation
    tau*der(q) = (if on then 1 else 0) - q;
    der(h) = 0.3*q - (if outlet then 0.05*sqrt(h) else 0);
    when h >= 9 then on = false; elsewhen h <= 4 then on = true; end when;
    assert(h <= rim, "overflow");
  end Lag;)");
  CHECK(answer(text.model()).findings[0].verdict == AssertionVerdict::holds);
  CHECK(answer(text.model(), {"rim=9.55"}).findings[0].verdict == AssertionVerdict::violated);
}

TEST_CASE("a goal is always reached only if nothing can put it off for ever") {
  const FlatText text(R"(model Filling
    parameter Real leak = 0.05;
    parameter Real least = 0.5;
    input Boolean fast(start = true);
    Real h(start = 0, fixed = true);
  equation
    der(h) = (if fast then 1 else least) - leak*h;
  end Filling;)");
  const GivenLimit full{text.symbol_of("h"), 1, 5};
  const Verification sure = about_goal(text, full);
  CHECK(sure.latest_arrival.value_or(0) >= 20 * std::log(2));
  CHECK(sure.latest_arrival.value_or(0) < 70);
  CHECK(!sure.escape);

  const Verification avoidable = about_goal(text, full, {"least=0.2"});
  CHECK(avoidable.findings[0].verdict == AssertionVerdict::violated);
  CHECK(!avoidable.latest_arrival);
  CHECK(avoidable.escape == Escape{0});

  // The level only approaches it.
  CHECK(!about_goal(text, full, {"leak=0.125", "least=0.625"}).latest_arrival);
  // It is there at the first moment, whatever comes then.
  CHECK(!about_goal(text, {text.symbol_of("fast"), 1, 1}).escape);
}

TEST_CASE("a behaviour that ends does not reach a goal") {
  const FlatText text(R"(model M
    Real t(start = 0, fixed = true);
    Real h(start = 1, fixed = true);
  equation
    der(t) = 1;
    der(h) = -1 - sqrt(h);
  end M;)");
  CHECK(!about_goal(text, {text.symbol_of("t"), 1, 5}).latest_arrival);
  CHECK(about_goal(text, {text.symbol_of("t"), 1, 0.1}).findings[0].verdict == AssertionVerdict::violated);
}

TEST_CASE("the reactor jumps from its hot steady state to its cold one") {
  const FlatText text(read_file(SETTLE_SOURCE_DIR "/generated-examples/reactor/Reactor.mo"));
  const Verification result = about_goal(text, {text.symbol_of("T"), -1, 310});
  CHECK(result.latest_arrival.value_or(0) > 270);
  CHECK(result.graph.states[0].values[1].contains(398.4));
  REQUIRE(result.graph.dead_ends().size() == 1);
  CHECK(Interval::enclosing(304.3, 304.6).contains(result.graph.states[result.graph.dead_ends()[0]].values[1]));
}

TEST_CASE("no assertion holds while a variable may leave its min and max") {
  const FlatText text(R"(model M
    parameter Real top = 3;
    Real h(start = 0, fixed = true, max = top);
    Real u(min = 0, max = 1) = if 0.7*(2 - h) > 1 then 1 elseif 0.7*(2 - h) < 0 then 0 else 0.7*(2 - h);
  equation
    der(h) = u;
    assert(h >= 0, "low");
  end M;)");
  CHECK(answer(text.model()).findings[0].verdict == AssertionVerdict::holds);
  const Verification straying = answer(text.model(), {"top=1"});
  CHECK(straying.findings[0].verdict == AssertionVerdict::unknown);
  CHECK(straying.straying_variables == std::vector{text.symbol_of("h")});
}

TEST_CASE("an assertion does not hold if it fails at the first instant, or has no value") {
  const std::string equations =
      GENERATE("y = 0; when initial() then assert(x > 5, \"\"); end when;",
               "y = if initial() then 10 else 0; assert(y < 5, \"\");", "y = 0; assert(sqrt(x) < 5, \"\");",
               "y = 0; when terminal() then assert(x > 5, \"\"); end when;");
  const FlatText text("model M Real x(start = 1, fixed = true); Real y; equation der(x) = -1;" + equations + "end M;");
  INFO(equations);
  CHECK(answer(text.model()).findings[0].verdict != AssertionVerdict::holds);
  const std::array times{0.0, 2.0};
  CHECK(find_envelope(text.model(), {}, {}, {.times = times}).verdicts[0] != AssertionVerdict::holds);
}

TEST_CASE("what is sure at the first instant, or guarded by an if, still holds") {
  const FlatText text(R"(model M
    Real x(start = 1, fixed = true);
  equation
    der(x) = -1;
    when initial() then assert(x < 5, "first"); end when;
    assert((if x > 0.5 then sqrt(x) else 0) < 5, "root");
  end M;)");
  CHECK(std::ranges::count(answer(text.model()).findings, AssertionVerdict::holds, &Finding::verdict) == 2);
}

TEST_CASE("a behaviour that leaves its limits, or loses a value, proves nothing about a goal") {
  const FlatText text(R"(model M
    parameter Real p = -1;
    Real x(start = 1, fixed = true, min = 0);
    Real z(start = 1, fixed = true);
    Real y = sqrt(z);
  equation
    der(x) = p;
    der(z) = -1;
  end M;)");
  CHECK(!about_goal(text, {text.symbol_of("x"), 1, 5}).escape);
  CHECK(!about_goal(text, {text.symbol_of("z"), -1, -1}, {"p=0"}).latest_arrival);
}

TEST_CASE("a real gas needs no formula for its pressure") {
  const FlatText text(R"(model Vessel
    parameter Real outlet = Settle.between(1e-4, 1.5e-4), most = 8.5e5;
    Real m(start = 5, fixed = true);
    Real p(min = 1e5, max = 3e6, start = 2e5);
  equation
    2*p = exp(-1e-8*p)*m*89100;
    der(m) = 0.15 - outlet*sqrt(p - 1e5) - (if p > 8e5 then 2e-6*(p - 8e5) else 0);
    assert(p < most, "overpressure");
  end Vessel;)");
  CHECK(answer(text.model()).findings[0].verdict == AssertionVerdict::holds);
  CHECK(answer(text.model(), {"most=8.3e5"}).findings[0].verdict == AssertionVerdict::violated);
}

TEST_CASE("the limit on states leaves the graph incomplete") {
  const FlatText text(dosing);
  const Verification result = answer(text.model(), {}, {.most_states = 1, .needs_graph = true});
  CHECK(!result.graph.obstacle.empty());
  CHECK(result.graph.is_shown == std::vector{false});
}

}  // namespace
}  // namespace settle::verifying
