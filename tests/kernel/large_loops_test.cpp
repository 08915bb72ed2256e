// The plan and the ladder together, on the interpreter.
#include <catch2/catch.hpp>

#include "compiler/lowering/pipeline.h"
#include "runtime/kernel/batch_solver.h"
#include "runtime/kernel/plan_runner.h"
#include "runtime/kernel/steady_state.h"
#include "runtime/program/givens.h"
#include "runtime/support/text.h"
#include "tests/common/flat_text.h"

namespace settle {
namespace {

/// Bratu's problem has a solution up to lambda = 3.5138.
std::string bratu(int nodes) {
  return concat("model M parameter Real lambda = 1; constant Integer n = ", nodes, R"(; Real u[n]; equation
    u[1] = 0; u[n] = 0;
    for i in 2:n - 1 loop (u[i - 1] - 2*u[i] + u[i + 1])*(n - 1)^2 + lambda*exp(u[i]) = 0; end for; end M;)");
}

bool plan_solves(const std::string& source) {
  const FlatText flat(source);
  const SteadyProgram steady = lower_steady_state(flat.model());
  Frame frame = frame_with(steady.program, {});
  PlanRunner runner(steady.system, frame, NumberType::scalar);
  runner.solve();
  return *runner.solved() == 1;
}

TEST_CASE("the plan accepts a residual that is all rounding, but no point beside a pole") {
  CHECK(plan_solves(bratu(2001)));
  CHECK_FALSE(plan_solves("model M Real x(start = 1.0000000000000002); equation 1/(x - 1)^2 + exp(x) = 0; end M;"));
  CHECK_FALSE(plan_solves("model M Real x(start = 2, min = 1); equation sqrt(x - 1 + 1e-40) + x = 0; end M;"));
}

TEST_CASE("a sweep and single solves agree on both sides of a fold") {
  const FlatText flat(bratu(41));
  const Simulator simulator = interpreted_simulator(flat.model());
  const std::vector<double> cases{0.5, 2, 3.4, 3.5, 3.52, 4, 8};
  const Expr lambda = flat.symbol_of("lambda");
  const Expr middle = flat.symbol_of("u[21]");
  std::vector<CaseStatus> statuses(cases.size());
  std::vector<double> values(cases.size());
  BatchSolver(simulator, {}, {&lambda, 1}, {&middle, 1}, Strategy::automatic).solve(cases, statuses, values);
  for (std::size_t k = 0; k < cases.size(); ++k) {
    const SteadyState alone = solve_steady_state(simulator, {{lambda, cases[k], cases[k]}}, Strategy::automatic);
    REQUIRE(alone.summary.converged == (cases[k] < 3.51));
    REQUIRE(has_converged(statuses[k]) == alone.summary.converged);
    if (alone.summary.converged) CHECK(values[k] == Approx(alone.values[middle.index()]).epsilon(1e-8));
  }
}

}  // namespace

}  // namespace settle
