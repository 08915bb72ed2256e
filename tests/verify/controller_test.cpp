#include <catch2/catch.hpp>

#include "runtime/verify/controller_search.h"
#include "runtime/verify/controller_text.h"
#include "tests/common/flat_text.h"
#include "tests/verify/control_plants.h"

namespace settle::verifying {
namespace {

/// From `NAME=VALUE`.
Goal goal_in(const FlatText& text, const std::string& condition) {
  const auto [name, literal] = split_assignment(condition);
  const Expr variable = text.symbol_of(name);
  const double value = parse_value(text.model(), variable, literal).value_or(-1);
  return {{variable, -1, value}, {variable, 1, value}};
}

std::optional<double> absence_of(const FlatText& text, const std::string& condition) {
  return prove_recurrence(text.model(), {}, goal_in(text, condition), {0, [] { return false; }});
}

struct Synthesized {
  ControllerText text;
  std::string obstacle;
};

/// What is found must be proved once more from its text, as a user would.
Synthesized synthesized(const std::string& source, const std::string& name, const Texts& inputs,
                        const Texts& recurring = {}) {
  Synthesized result;
  {
    const FlatText plant(source, {}, name);
    ControlGoals goals;
    for (const std::string& condition : recurring) goals.recurring.push_back(goal_in(plant, condition));
    const Settings none;
    std::vector<Expr> symbols;
    symbols.reserve(inputs.size());
    for (const std::string& input : inputs) symbols.push_back(plant.symbol_of(input));
    const ControlProblem problem(plant.model(), none, symbols, goals, 0, {});
    const Synthesis synthesis = find_controller(problem, 600);
    if (!synthesis.found) return {{}, synthesis.obstacle};
    result.text = write_controller(plant.model(), synthesis.found->controller);
  }
  INFO(result.text.model);
  const FlatText closed(source + result.text.model, {}, name + "Controlled");
  const auto findings = verify(closed.model(), {}, {}, 0, 600, {}, {.needs_verdicts_alone = true}).findings;
  CHECK(std::ranges::count(findings, AssertionVerdict::holds, &Finding::verdict) == std::ssize(findings));
  for (const std::string& condition : recurring) CHECK(absence_of(closed, condition));
  return result;
}

TEST_CASE("each pump of a cascade gets a relay on the vessel that it fills", "[controller]") {
  CHECK_THAT(synthesized(control_plants, "Cascade", {"supply", "pump[1]", "pump[2]"}).text.equations,
             Catch::EndsWith("supply = vessel_1_level_is_low;\npump[1] = vessel_2_level_is_low;\n"
                             "pump[2] = vessel_3_level_is_low;\n"));
}

TEST_CASE("two valves on one supply get an interlock", "[controller]") {
  CHECK_THAT(synthesized(control_plants, "SharedSupply", {"fill[1]", "fill[2]"}).text.equations,
             Catch::Contains("not vessel_"));
}

TEST_CASE("an enumeration heats and cools, with a dead band between", "[controller]") {
  CHECK_THAT(synthesized(control_plants, "Room", {"mode"}).text.equations,
             Catch::Contains("ModeValue.heat") && Catch::Contains("ModeValue.cool") &&
                 Catch::Contains("elsewhen T >= 20.4") && Catch::Contains("elsewhen T <= 21.6"));
}

TEST_CASE("a cycle that must go on gets an action for each step", "[controller]") {
  const Texts inputs{"pump", "valve", "heater", "outlet"};
  CHECK(synthesized(control_plants, "Batch", inputs, {"phase=fill", "phase=drain"}).text.equations ==
        "pump = phase == PhaseValue.fill;\nvalve = phase == PhaseValue.fill;\nheater = phase == PhaseValue.heat;\n"
        "outlet = phase == PhaseValue.drain;\n");
}

TEST_CASE("the elements of an array that are not controlled stay inputs", "[controller]") {
  const std::string source = R"(model M input Boolean u[2, 2]; Real x(start = 2, fixed = true);
    equation der(x) = (if u[2, 1] then 1 else 0) - (if u[1, 2] then 0.1*x else 0);
    assert(x > 1 and x < 4, ""); assert(u[1, 1] or not u[2, 2], ""); end M;)";
  CHECK_THAT(synthesized(source, "M", {"u[2,1]", "u[1,1]"}).text.model,
             Catch::Contains(", u_1_2}, {x_is_low, u_2_2}}") && Catch::Contains("input Boolean u_1_2;"));
}

TEST_CASE("no controller is given where none can exist", "[controller]") {
  const auto obstacle_with = [](const std::string& leak) {
    return synthesized(R"(model M input Boolean a, b; Real x(start = 2, fixed = true);
      parameter Real leak = )" +
                           leak + R"(;
      equation der(x) = (if a then 1 else 0) + (if b then 1 else 0) - leak; assert(x > 1, "low"); assert(x < 4, "high");
      end M;)",
                       "M", {"a", "b"})
        .obstacle;
  };
  CHECK(obstacle_with("Settle.between(0.5, 1.9)").empty());
  CHECK_THAT(obstacle_with("2.5"), Catch::Contains("fails in a simulation"));
}

TEST_CASE("a controller needs discrete inputs and something to achieve", "[controller]") {
  const std::string source = "model M input Real r; input Boolean b; Real x; equation der(x) = r - x; end M;";
  CHECK_THROWS_AS(synthesized(source, "M", {"r"}), UsageError);
  CHECK_THROWS_AS(synthesized(source, "M", {"x"}), UsageError);
  CHECK_THAT(synthesized(source, "M", {"b"}).obstacle, Catch::Contains("nothing is asked"));
}

TEST_CASE("a goal recurs only if no behaviour can stay away from it", "[controller]") {
  const auto absence_with = [](const std::string& fall, const std::string& goal) {
    const FlatText text(R"(model M input Boolean hold; parameter Real c = Settle.between(1, 2);
      Real x(start = 0.5, fixed = true); Boolean up(start = true, fixed = true);
      equation der(x) = if up then c else )" +
                        fall + R"(;
      when x >= 4 then up = false; elsewhen x <= 0 then up = true; end when; end M;)");
    return absence_of(text, goal).value_or(-1);
  };
  CHECK(absence_with("-0.5", "up=true") >= 8);
  CHECK(absence_with("-0.5", "up=true") <= 16.1);
  CHECK(absence_with("-0.5", "up=false") >= 4);
  CHECK(absence_with("-0.5", "x=5") == -1);
  // It is met at first, but a behaviour may stop, or only approach the turn.
  CHECK(absence_with("if hold then 0 else -0.5", "up=true") == -1);
  CHECK(absence_with("-x", "up=true") == -1);
}

}  // namespace
}  // namespace settle::verifying
