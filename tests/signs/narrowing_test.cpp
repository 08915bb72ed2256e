#include "compiler/signs/narrowing.h"

#include <catch2/catch.hpp>
#include <fstream>
#include <random>
#include <sstream>

#include "runtime/dynamics/steady_system.h"
#include "runtime/lower/expression_ladder.h"
#include "runtime/model/given_values.h"
#include "runtime/support/text.h"
#include "tests/common/flat_text.h"

namespace settle::signs {
namespace {

Narrowing narrowing_of(const FlatText& flat, const std::string& name, const Texts& assignments = {}) {
  const Settings settings = parse_settings(flat.model(), assignments);
  const std::vector disturbed{flat.symbol_of(name)};
  const SignedGraph graph = signed_graph(flat.model(), settings, disturbed);
  return narrow_on_branch(flat.model(), settings, disturbed, graph, {respond(graph, graph.disturbances[0])}, 60);
}

Narrowing narrowing_of(const std::string& body, const Texts& assignments = {}) {
  return narrowing_of(FlatText("model M input Real u(min = 1, max = 2, start = 1); " + body + " end M;"), "u",
                      assignments);
}

std::string last_signs(const Narrowing& narrowing) {
  const Response& response = narrowing.outcomes.at(0).responses.back();
  return response.initial.text() + '/' + response.final.text();
}

Point solution_of(const FlatModel& model, const EquationSystem& system, const Settings& settings) {
  Point point = given_values(model, settings);
  REQUIRE(ExpressionLadder(model, system, ExpressionLadder::Purpose::steady_state).solve(point).converged);
  return point;
}

/// One step of the implicit Euler method from `before`, a second long.
EquationSystem first_step_of(const FlatModel& model, const Point& before) {
  Rewriter step([&](Expr node) { return node.op() == Op::der ? node[0] - before[node[0]] : Expr(); });
  FlatModel stepped = model;
  rewrite_sides(stepped.equations, std::ref(step));
  return at_rest(stepped).system;
}

TEST_CASE("a plant from components has the signs of its finite differences, and most are decided") {
  std::stringstream source;
  source << std::ifstream(SETTLE_SOURCE_DIR "/tests/signs/Chiller.mo").rdbuf();
  const FlatText flat(source.str(), {}, "Chw.Plant");
  const FlatModel& model = flat.model();
  const std::vector<Expr> variables = symbols_where(model, is_unknown);
  const EquationSystem resting = at_rest(model).system;
  const std::string name = GENERATE("load", "speed");
  const Outcome outcome = narrowing_of(flat, name).outcomes.at(0);
  CHECK(std::ranges::count_if(outcome.responses, &Response::is_open) < std::ssize(variables) / 3);

  std::mt19937 random(1990);
  for (int sample = 0; sample < 12; ++sample) {
    Settings settings;
    for (const auto& [given, low, high] :
         {std::tuple("load", 5e5, 6.49e5), {"fouling", 0.85, 1}, {"supply.k", 60, 80}}) {
      const double value = low + (high - low) * static_cast<double>(random() % 3) / 2;
      settings.push_back({flat.symbol_of(given), value, value});
    }
    const Point before = solution_of(model, resting, settings);
    const double raised = 1.001 * before[flat.symbol_of(name)];
    settings.push_back({flat.symbol_of(name), raised, raised});
    const Point first = solution_of(model, first_step_of(model, before), settings);
    const Point last = solution_of(model, resting, settings);
    for (std::size_t k = 0; k < variables.size(); ++k) {
      const auto is_listed = [&](const Point& after, Signs signs) {
        const double change = after[variables[k]] - before[variables[k]];
        const double blur = 1e-9 * (std::abs(before[variables[k]]) + 1);
        return !(signs_in(change + Interval::around_zero(blur)) & signs).is_empty();
      };
      CAPTURE(name, sample, name_of(model, variables[k]));
      REQUIRE(is_listed(first, outcome.responses[k].initial));
      REQUIRE(is_listed(last, outcome.responses[k].final));
    }
  }
}

TEST_CASE("a sign is narrowed only if it holds over the whole of the ranges") {
  const std::string wave = "Real x; Real y; equation der(x) = u - x; y = sin(x);";
  CHECK(last_signs(narrowing_of(wave)) == "+0-/+0-");
  CHECK(last_signs(narrowing_of(wave, {"u=1:1.5"})) == "+/+");
  CHECK(last_signs(narrowing_of(wave, {"u=1.6:2"})) == "-/-");
}

TEST_CASE("a limiter that holds on the whole branch passes nothing") {
  CHECK(last_signs(narrowing_of("Real x; Real y; equation der(x) = u - x; y = min(x, 0.5);")) == "0/0");
}

TEST_CASE("the slopes' signs on the branch pass through a band") {
  CHECK(last_signs(narrowing_of("Real x; Real y; equation der(x) = u - Settle.increasing(x, x, 2*x); y = x^2;")) ==
        "+/+");
}

TEST_CASE("each setting of the discrete inputs has its branch") {
  const std::string body =
      "input Boolean back; Real x; Real y; equation der(x) = u - x; y = if back then -x^2 else x^2;";
  CHECK(last_signs(narrowing_of(body)) == "+-/+-");
  CHECK(last_signs(narrowing_of(body, {"back=true"})) == "-/-");
}

TEST_CASE("a branch that cannot be used narrows nothing, and says why") {
  const auto [body, reason] = GENERATE(table<std::string, std::string>({
      {"Real x(start = -1); equation der(x) = u - x^2;", "unstable"},
      {"Real x(start = 1); equation der(x) = 1.5 - u - x^2;", "stops near u = 1."},
      {"input Real v(min = 1); Real x(start = 1); equation der(x) = u*v - x^2;", "v has no bound"},
      {"Real x; equation der(x) = u + x^2;", "no operating point"},
  }));
  const Narrowing narrowing = narrowing_of(body + " y = sin(x); public Real y;");
  CHECK(narrowing.status == Narrowing::Status::not_proved);
  CHECK_THAT(narrowing.remarks.at(0), Catch::Contains(reason));
  CHECK(last_signs(narrowing) == "+0-/+0-");
}

}  // namespace
}  // namespace settle::signs
