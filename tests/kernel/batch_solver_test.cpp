// On the evaporator's generated code, as it is committed.
#include "runtime/kernel/batch_solver.h"

#include <catch2/catch.hpp>
#include <cstdlib>
#include <limits>

#include "generated-examples/evaporator/Evaporator.h"
#include "runtime/expression/graph.h"
#include "runtime/kernel/instructions.h"
#include "runtime/kernel/plan_runner.h"
#include "runtime/program/givens.h"
#include "runtime/program/recorded_simulator.h"
#include "tests/kernel/allocations.h"

namespace settle {
namespace {

struct Evaporator {
  Evaporator() {
    simulator = recorded_simulator(models::Evaporator::declare);
    varied = {settable_symbol(simulator.model, "speed"), settable_symbol(simulator.model, "Q1")};
  }
  ~Evaporator() { unsetenv("SETTLE_INSTRUCTIONS"); }
  Evaporator(const Evaporator&) = delete;
  Evaporator& operator=(const Evaporator&) = delete;

  ScopedGraph graph;
  Simulator simulator;
  std::vector<Expr> varied;
};

TEST_CASE_METHOD(Evaporator, "every set of instructions gives the ladder's rows, and a failed lane spoils no other") {
  setenv("SETTLE_INSTRUCTIONS", GENERATE("scalar", "baseline", "avx2", "avx512"), 1);
  constexpr std::size_t count = 21;
  constexpr std::size_t impossible = 5;
  std::vector<double> cases;
  for (std::size_t k = 0; k < count; ++k)
    cases.insert(cases.end(), {2400.0 + 50 * k, k == impossible ? 1e9 : 6000.0 - 200 * k});

  const std::vector<Expr> unknowns = symbols_where(simulator.model, is_unknown);
  BatchSolver lanes(simulator, {}, varied, unknowns, Strategy::automatic);
  BatchSolver ladder(simulator, {}, varied, unknowns, Strategy::hierarchical);
  const std::size_t columns = unknowns.size();
  std::vector<CaseStatus> statuses(count);
  std::vector<double> expected(count * columns);
  std::vector<double> values(count * columns);
  ladder.solve(cases, statuses, expected);
  lanes.solve(cases, statuses, values);
  std::vector<double> low(columns, std::numeric_limits<double>::infinity());
  std::vector<double> high(columns, -std::numeric_limits<double>::infinity());
  lanes.summarize(cases, statuses, low, high);

  for (std::size_t k = 0; k < count; ++k) CHECK((statuses[k] == CaseStatus::failed) == (k == impossible));
  CHECK(lanes.ladder_count() == 2);  // that case, once for each call
  for (std::size_t column = 0; column < columns; ++column) {
    std::vector<double> solved;
    for (std::size_t k = 0; k < count; ++k) {
      if (k == impossible) continue;
      solved.push_back(values[k * columns + column]);
      REQUIRE(solved.back() == Approx(expected[k * columns + column]).epsilon(1e-9));
    }
    CHECK(low[column] == std::ranges::min(solved));
    CHECK(high[column] == std::ranges::max(solved));
  }
}

TEST_CASE_METHOD(Evaporator, "the kernel solves by itself, without allocating") {
  const SteadyProgram& steady = simulator.steady();
  Frame frame = frame_with(steady.program, {});
  PlanRunner runner(steady.system, frame, widest_number_type(steady.program));
  runner.solve();
  const long before = allocations_so_far();
  runner.solve();
  const long after = allocations_so_far();
  CHECK(after == before);
  CHECK(runner.width() > 1);
  CHECK(std::count(runner.solved(), runner.solved() + runner.width(), 1) == runner.width());
}

TEST_CASE_METHOD(Evaporator, "the hierarchical solver runs the generated loops, and they give the tables' answer") {
  static LoopCode outermost = nullptr;
  static int trials = 0;
  SteadyProgram steady = simulator.steady();
  int& code_number = steady.system.plan.loops.at(0).tree.code_number;
  outermost = steady.program.code_for_loop(code_number);
  REQUIRE(outermost != nullptr);
  const std::vector<LoopCode> counting(code_number + 1, [](double* frame, LoopTrial& trial) {
    ++trials;
    return outermost(frame, trial);
  });
  const Code code{NumberType::scalar, steady.program.code_for(NumberType::scalar), counting.data()};
  *std::ranges::find(steady.program.code, NumberType::scalar, &Code::type) = &code;

  const auto solve = [&] {
    trials = 0;
    Frame frame = frame_with(steady.program, {});
    const SolveSummary summary = Ladder(simulator.model, steady, frame, Strategy::hierarchical).solve();
    REQUIRE(summary.converged);
    return std::pair(frame[steady.system.plan.loops[0].tears[0].slot], summary.evaluations);
  };
  const auto generated = solve();
  CHECK(trials > 2);
  code_number = -1;
  CHECK(solve() == generated);
  CHECK(trials == 0);
}

TEST_CASE_METHOD(Evaporator, "the generated plan carries its feedback tree") {
  const std::vector<PlanLoop>& loops = simulator.steady().system.plan.loops;
  REQUIRE(loops.size() == 1);
  CHECK(name_of(simulator.model, loops[0].tears[0]) == "m");
  REQUIRE(loops[0].tree.children.size() == 2);
  CHECK(name_of(simulator.model, loops[0].tears[loops[0].tree.children[1].first]) == "p2");
}

}  // namespace
}  // namespace settle
