// The nested rung alone, without the rungs that would hide its failure.
#include "runtime/program/givens.h"
#include "runtime/steady/block_sequence.h"
#include "tests/steady/workbench.h"

using namespace settle;

namespace {

/// Requires that the nested search finds what `bench` found on the whole ladder.
void check_nested_search(Workbench& bench) {
  REQUIRE(bench.solve());
  const SteadyProgram& steady = bench.program();
  REQUIRE_FALSE(steady.system.plan.loops.at(0).tree.children.empty());
  Frame frame = frame_with(steady.program, {});
  SolveContext context{bench.model(), steady.system, frame, {formula_rung, nested_rung}};
  REQUIRE(BlockSequence(context, Strategy::hierarchical).solve(false) == nullptr);
  for (const UnknownSlots& unknown : steady.system.unknowns) {
    CHECK(frame[unknown.slot] == close_to(bench[name_of(bench.model(), unknown)], 1e-7));
  }
}

}  // namespace

TEST_CASE("The nested search solves four levels of components, also in a block that is torn as a network") {
  Workbench bench("generated-examples/rouquette/Enclosure.mo", "Enclosure", {{"racks", GENERATE("5", "30")}},
                  Strategy::automatic);
  check_nested_search(bench);
}

TEST_CASE("The nested search solves six levels") {
  Workbench bench(R"(Real x[63](each start = 1) annotation(__Settle(tear = true));
equation
  for i in 1:63 loop
    4*x[i] + exp(x[i]) = (if i > 1 then atan(x[div(i, 2)]) else 0) + i/10
                         + (if i < 32 then atan(x[2*i]) + atan(x[2*i + 1]) else 0);
  end for;)");
  check_nested_search(bench);
}

TEST_CASE("A child without a solution makes its parent try elsewhere") {
  // The child has a root only while x < 3, and the first full step leads beyond that.
  Workbench bench(R"(Real x(start = -2), y(min = 0, start = 1);
equation
  100*(exp(x) + 0.01*x) + 0.01*(y + sin(y)) = 100*(exp(2) + 0.02) + 0.01*(1 + sin(1));
  y^2 + (x + 1e-3*sin(x)) = 3 + 1e-3*sin(2);)");
  check_nested_search(bench);
  CHECK(bench["x"] == close_to(2));
}
