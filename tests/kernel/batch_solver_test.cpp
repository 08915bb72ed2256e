// On the evaporator's generated code, as it is committed.
#include "runtime/kernel/batch_solver.h"

#include <catch2/catch.hpp>
#include <cstdlib>
#include <limits>

#include "generated-examples/evaporator/Evaporator.h"
#include "runtime/expression/graph.h"
#include "runtime/kernel/kernel_runner.h"
#include "runtime/kernel/model_recorder.h"
#include "runtime/model/steady_system.h"
#include "tests/kernel/allocations.h"

namespace settle {
namespace {

struct Evaporator {
  Evaporator() {
    ModelRecorder recorder;
    models::Evaporator::declare(recorder);
    simulator = std::move(recorder).finish();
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

  BatchSolver lanes(simulator, {}, varied, Strategy::automatic);
  BatchSolver ladder(simulator, {}, varied, Strategy::hierarchical);
  const std::size_t columns = lanes.unknowns().size();
  std::vector<CaseStatus> statuses(count);
  std::vector<double> expected(count * columns);
  std::vector<double> values(count * columns);
  ladder.solve(cases, statuses, expected);
  lanes.solve(cases, statuses, values);
  std::vector<double> low(columns, std::numeric_limits<double>::infinity());
  std::vector<double> high(columns, -std::numeric_limits<double>::infinity());
  lanes.summarize(cases, statuses, low, high);

  for (std::size_t k = 0; k < count; ++k) CHECK((statuses[k] == CaseStatus::failed) == (k == impossible));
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
  const SteadySystem steady = at_rest(simulator.model);
  const ExprMap<Expr> definitions = given_in_terms_of(simulator.model, {}, varied);
  const Point known = given_values(simulator.model, {});
  KernelRunner runner(*simulator.steady_code, *simulator.steady_code->widest_kernel(),
                      {steady.system.unknowns, varied, definitions, known});
  std::fill_n(runner.input(0), runner.width(), 2900);
  std::fill_n(runner.input(1), runner.width(), 5000);
  runner.run();
  const long before = allocations_so_far();
  runner.run();
  const long after = allocations_so_far();
  CHECK(after == before);
  CHECK(runner.width() > 1);
  CHECK(std::count(runner.solved(), runner.solved() + runner.width(), 1) == runner.width());
}

TEST_CASE_METHOD(Evaporator, "the generated plan carries its feedback tree") {
  REQUIRE(simulator.steady_loops.size() == 1);
  const TornLoop& outer = simulator.steady_loops[0];
  CHECK(names_of(simulator.model, outer.tears) == std::vector<std::string>{"m"});
  REQUIRE(outer.children.size() == 2);
  CHECK(names_of(simulator.model, outer.children[1].tears) == std::vector<std::string>{"p2"});
  CHECK(outer.followers.size() == 28);
}

}  // namespace
}  // namespace settle
