// Blocks whose unknowns cannot be negative: the closed form, and Newton's method in logarithms.
#include <cmath>
#include <random>

#include "compiler/analysis/explain.h"
#include "runtime/dynamics/steady_system.h"
#include "runtime/expression/tape.h"
#include "runtime/model/blocks.h"
#include "runtime/model/settings.h"
#include "runtime/program/givens.h"
#include "runtime/steady/block_sequence.h"
#include "runtime/steady/settling.h"
#include "runtime/support/text.h"
#include "tests/steady/workbench.h"

using namespace settle;

namespace {

SolvePlan plan_of(const Workbench& bench) { return plan_solution(bench.model(), at_rest(bench.model()).system); }

struct Tally {
  int solved = 0;
  long evaluations = 0;
};

/// 100 cases, with each parameter drawn evenly from the six decades around its value.
Tally tally_of(const std::string& body, const std::vector<RungMaker>& rungs) {
  const Workbench bench(body);
  const FlatModel& model = bench.model();
  const SteadyProgram& steady = bench.program();
  const Frame nominal = frame_with(steady.program, {});
  Frame frame = nominal;
  std::optional<Settling> settling;
  if (steady.euler_step) settling.emplace(model, *steady.euler_step);
  SolveContext context{model, steady.system, frame, rungs, settling ? &*settling : nullptr};
  BlockSequence blocks(context, Strategy::automatic);
  std::mt19937 random(1);
  Tally tally;
  for (int count = 0; count < 100; ++count) {
    Settings settings;
    for (const Expr given : symbols_where(model, is_given)) {
      const double value = nominal[given] * std::pow(10.0, static_cast<double>(random() % 601) / 100 - 3);
      settings.push_back({given, value, value});
    }
    frame = frame_with(steady.program, settings);
    if (settling) settling->forget();
    tally.solved += blocks.solve(false) == nullptr ? 1 : 0;
  }
  tally.evaluations = context.evaluations;
  return tally;
}

const std::vector<std::pair<std::string, std::string>> hard_models = {
    {"acid",
     "parameter Real k[5] = {7e-3, 6e-8, 4e-13, 1e-2, 1e-2}; Real h(min = 0), oh(min = 0), a[4](each min = 0);"
     "equation h*oh = 1e-14; for i in 1:3 loop h*a[i + 1] = k[i]*a[i]; end for; sum(a) = k[4];"
     "h + k[5] = oh + a[2] + 2*a[3] + 3*a[4];"},
    {"flame",
     "parameter Real k[5] = {1e-12, 1e-15, 1e20, 1e2, 1}; Real x[6](each min = 0, each start = 1);"
     "equation x[3]^2 = k[1]*x[1]; x[4]^2 = k[2]*x[2]; x[5]^2 = k[3]*x[1]^2*x[2]; x[6]^2 = k[4]*x[1]*x[2];"
     "2*x[1] + x[3] + 2*x[5] + x[6] = 2; 2*x[2] + x[4] + x[5] + x[6] = k[5];"},
    {"complexes",
     "parameter Real k[5] = {1e8, 1e15, 1e22, 1e-4, 1e-3}; Real m(min = 0), l(min = 0), c[3](each min = 0);"
     "equation for i in 1:3 loop c[i] = k[i]*m*l^i; end for; m + sum(c) = k[4]; l + c[1] + 2*c[2] + 3*c[3] = k[5];"},
    {"radicals",
     "parameter Real k[5] = {1e-6, 1e5, 1e9, 1e7, 1e-2}; Real x[4](each min = 0, each start = 1);"
     "equation der(x[1]) = k[5]*(1 - x[1]) - k[1]*x[1] - k[2]*x[1]*x[2];"
     "der(x[2]) = 2*k[1]*x[1] - k[2]*x[1]*x[2] + k[4]*x[3]*x[4] - 2*k[3]*x[2]^2 - k[5]*x[2];"
     "der(x[3]) = k[2]*x[1]*x[2] - k[4]*x[3]*x[4] - k[3]*x[3]^2 - k[5]*x[3];"
     "der(x[4]) = k[5]*(0.5 - x[4]) - k[4]*x[3]*x[4];"},
};

}  // namespace

TEST_CASE("A full-rank block is solved in closed form, for any parameters") {
  Workbench bench(
      "parameter Real r = 14; Real x(min = 0.001, start = 1), y(min = 0.001, start = 1);"
      "equation der(x) = r*x - x^1.5*y - x^3/y^0.5; der(y) = -2*y - sqrt(x)*y^2 + x^2*sqrt(y);");
  const SolvePlan plan = plan_of(bench);
  REQUIRE(iterated_atoms(plan.steps).empty());
  for (const auto explain : {explain_as_text, explain_as_json, explain_as_dot}) {
    CHECK_THAT(explain(bench.model(), plan), Catch::Contains("closed form"));
  }
  for (const double r : {3.0, 14.0, 1000.0}) {
    REQUIRE(bench.solve({concat("r=", static_cast<int>(r))}));
    CHECK(bench["x"] == close_to(std::pow((r / 2 - 1) * (r / 2 + 1) * (r / 2 + 1), 1 / 4.5)));
    for (const Step& step : plan.steps) {
      const auto& assignment = std::get<Assignment>(step);
      CHECK(evaluate(assignment.requirement, bench.point()) == 1);
      CHECK(evaluate(assignment.value, bench.point()) == close_to(bench.point()[assignment.unknown.atom]));
    }
  }
  CHECK_FALSE(bench.solve({"r=1"}));
}

TEST_CASE("The closed form leaves a root at zero to the start values that are nearer to it") {
  Workbench bench("parameter Real a = 1; Real x(min = 0, start = 1); equation der(x) = a*x - x^2;");
  const auto [setting, root] = GENERATE(table<std::string, double>({{"a=1.5", 1.5}, {"a=10", 0}, {"a=-1", 0}}));
  REQUIRE(bench.solve({setting}));
  CHECK(bench["x"] == Approx(root).margin(1e-12));
  CHECK(evaluate(std::get<Assignment>(plan_of(bench).steps.at(0)).requirement, bench.point()) == (root > 0 ? 1 : 0));
}

TEST_CASE("Where no root has a zero, the closed form needs no start values") {
  Workbench bench("Real u(min = 0), v(min = 0); equation u*v = 9; u^2 = 3*v;");
  CHECK(iterated_atoms(plan_of(bench).steps).empty());
  REQUIRE(bench.solve());
  CHECK(bench["u"] == close_to(3));
}

TEST_CASE("Other blocks are searched for") {
  const Workbench bench(GENERATE(as<std::string>(), "Real x, y; equation x*y = 2; x^2/y = 4;",
                                 "Real x(min = 0), y(min = 0); equation x*y = 2; x + y = 3;",
                                 "Real x(min = 0), y(min = 0); equation x*y = 2; x^2*y^2 = 4;",
                                 "Real x(min = 0); equation x = x^2;"));
  CHECK_FALSE(iterated_atoms(plan_of(bench).steps).empty());
}

TEST_CASE("Logarithms alone solve equilibria that span many decades") {
  CHECK(tally_of(hard_models[0].second, {logarithmic_rung}).solved >= 95);
  CHECK(tally_of(hard_models[2].second, {logarithmic_rung}).solved >= 95);
}

TEST_CASE("Places for the logarithmic rung", "[.measure]") {
  const std::vector<RungMaker> others{torn_rung,     brief_nested_rung, untorn_rung,
                                      homotopy_rung, pseudo_time_rung,  restart_rung};
  std::string table = "solved / evaluations, with the rung: absent, first, after torn, after homotopy, last\n";
  for (const auto& [name, body] : hard_models) {
    table += name;
    for (const int place : {-1, 0, 1, 4, 6}) {
      std::vector<RungMaker> rungs = others;
      if (place >= 0) rungs.insert(rungs.begin() + place, logarithmic_rung);
      const Tally tally = tally_of(body, rungs);
      table += concat(" | ", tally.solved, " / ", tally.evaluations / 100);
    }
    table += "\n";
  }
  WARN(table);
}
