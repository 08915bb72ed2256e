#include <cmath>

#include "runtime/bounds/guard.h"
#include "tests/bounds/proved_branch.h"

namespace settle {
namespace {

TEST_CASE("a branch is that of the operating point, and needs no min or max") {
  const std::string rest = "parameter Real p = Settle.between(1, 100); equation x^2 = p;";
  ProvedBranch("Real x(start = 1); " + rest).check("x", 1, 10);
  ProvedBranch("Real x(start = -1); " + rest).check("x", -10, -1);
}

TEST_CASE("pieces do not hop to a branch that runs close by") {
  const ProvedBranch branch(
      "parameter Real p = Settle.between(-1, 3); Real x(start = 1.1); equation (x - sin(3*p))*(x - sin(3*p) - 0.3) = "
      "0;");
  branch.check("x", -0.7, 1.3);
}

TEST_CASE("a branch ends at a fold, and says where") {
  const ProvedBranch branch("parameter Real p = Settle.between(-1, 3); Real x(start = 1); equation x^2 = p;");
  CHECK(branch.bounds.outcome == RangeOutcome::stuck);
  CHECK(branch.stop().obstacle == BranchObstacle::fold);
  CHECK(branch.stop().near.values.at(0).value == Approx(0).margin(1e-3));
  CHECK(branch.stop().share < 0.75);
  CHECK(branch.range("x").outer == Interval::whole());
}

TEST_CASE("a branch does not go round a cusp") {
  const ProvedBranch branch(
      "parameter Real a = Settle.between(-3, 1), b = Settle.between(-1, 1.2); Real x; equation x^3 - a*x = b;");
  CHECK(branch.stop().obstacle == BranchObstacle::fold);
}

TEST_CASE("a branch ends at a limit that it passes, but may touch one") {
  const std::string rest = "parameter Real p = Settle.between(0, 2); equation x + x^3 = p;";
  ProvedBranch("Real x(min = 0, max = 1, start = 0.5); " + rest).check("x", 0, 1);
  const ProvedBranch cut("Real x(max = 0.9); " + rest);
  CHECK(cut.stop().obstacle == BranchObstacle::limit);
  CHECK(cut.stop().culprit == "x");
  CHECK(cut.range("x").inner.high() <= 0.9);
}

TEST_CASE("a branch ends where a loop jumps, or a function loses its value") {
  const std::string head = "parameter Real p = Settle.between(-1, 3); Real x(start = 2); equation ";
  CHECK(ProvedBranch(head + "x + (if x > 0 then 0.1 else 0) = p;").stop().obstacle != BranchObstacle::none);
  CHECK(ProvedBranch(head + "x = log(p);").stop().obstacle != BranchObstacle::none);
  CHECK(ProvedBranch(head + "x = if p > 0 then 1 + sqrt(p) else sqrt(-p - 0.5);").stop().obstacle !=
        BranchObstacle::none);
}

TEST_CASE("flows may cross zero, however their law is written") {
  const std::string law = GENERATE("dp = 4*q*abs(q)", "dp = 4*sign(q)*abs(q)^2", "q = sign(dp)*sqrt(abs(dp)/4)",
                                   "dp = if q > 0 then 4*q^2 else -4*q^2");
  CAPTURE(law);
  const ProvedBranch branch(
      "parameter Real p = Settle.between(-5, 18); Real q(start = 1), dp(start = 4); equation dp + q = p; " + law + ";");
  branch.check("q", -1, 2);
}

TEST_CASE("a branch passes the kink of a check valve") {
  const std::string law = GENERATE("k*max(dp, 0)", "if dp > 0 then k*dp else 0");
  CAPTURE(law);
  const ProvedBranch branch(
      "parameter Real p = Settle.between(-1, 3), k = Settle.between(1, 2); Real q(start = 1), dp(start = 1);"
      "equation dp + q = p; q = " +
      law + ";");
  branch.check("q", 0, 2);
}

TEST_CASE("a check valve with a root law may stay shut") {
  ProvedBranch("parameter Real p = Settle.between(-3, -1); Real q, dp; equation dp + q = p; q = sqrt(max(dp, 0));")
      .check("dp", -3, -1);
}

TEST_CASE("a jump that feeds no loop does not end a branch") {
  const ProvedBranch branch(
      "parameter Real p = Settle.between(1, 9); Real x(start = 2); Boolean high = x > 1.7; Real y = if high then x "
      "else 0;"
      "equation x^2 = p;");
  branch.check("high", 0, 1);
  branch.check("y", 0, 3);
}

TEST_CASE("the range of a law that jumps is that of its two sides") {
  ProvedBranch("parameter Real p = Settle.between(1, 3); Real f = if p < 2 then 8/p else 9/p;").check("f", 3, 8);
}

TEST_CASE("each mode has its own branch, and one without steady states is dropped") {
  const ProvedBranch branch(
      "input Integer n(min = 0, max = 2, start = 1); parameter Real p = Settle.between(4, 16); Real x(start = 1);"
      "equation n*x^2 = p;");
  REQUIRE(branch.bounds.modes.size() == 2);
  branch.check("x", 2, 4, 0);
  branch.check("x", std::sqrt(2), std::sqrt(8), 1);
}

TEST_CASE("a branch covers bands, conserved totals and ranges that are uncertain themselves") {
  ProvedBranch("Real h(min = 0, start = 1); equation der(h) = 1 - Settle.increasing(h, 0.5*sqrt(h), sqrt(h));")
      .check("h", 1, 4);
  ProvedBranch(
      "Real a(start = Settle.between(2, 6), fixed = true), b(start = 0, fixed = true);"
      "equation der(a) = b - a^2; der(b) = a^2 - b;")
      .check("a", 1, 2);
  const ProvedBranch nested(
      "parameter Real a = Settle.between(1, 2), b = Settle.between(a, 4); Real x(start = 1); equation x^2 = b;");
  nested.check("x", 1, 2);
}

TEST_CASE("a hundred uncertain numbers need no cuts, and the ends are traced to them") {
  const ProvedBranch branch(
      "parameter Real r[100] = {Settle.between(0.95, 1.05) for i in 1:100}; Real q(start = 1), drop[100];"
      "equation drop = r*q*abs(q); sum(drop) = 100;");
  branch.check("q", 1 / std::sqrt(1.05), 1 / std::sqrt(0.95));
  branch.check("drop[7]", 95 / (0.95 + 99 * 1.05), 105 / (1.05 + 99 * 0.95));
  CHECK(branch.range("q").reached_at[0].at(42).value == 1.05);
}

TEST_CASE("a branch refuses what has none") {
  const FlatText text("model M Real x, y; equation x = y^2; end M;");
  CHECK_THROWS_AS(bound_branch(text.model(), {}, {}), InputError);
  CHECK_THROWS_AS(bound_branch(text.model(), {}, {}, {.derivatives = Derivatives::free}), UsageError);
  CHECK(ProvedBranch("input Real u(min = 0, start = 1); Real x = u;").stop().obstacle == BranchObstacle::open_range);
}

TEST_CASE("the guard catches a solution that a branch has lost") {
  ProvedBranch branch("parameter Real p = Settle.between(1, 4); Real x(start = 1); equation x^2 = p;");
  std::ranges::find(branch.bounds.modes.at(0).ranges, branch.text.symbol_of("x"), &SymbolRange::symbol)->outer =
      Interval::enclosing(1, 1.9);
  CHECK_THROWS_AS(guard_branch(branch.text.model(), {}, branch.bounds, TimeLimit(1e6)), OwnFault);
}

TEST_CASE("where the gap stays open, the branch is given as well") {
  const auto prove = [](const std::string& inside) {
    const FlatText text("model M parameter Real p = Settle.between(0.1, 0.5); " + inside + " end M;");
    return bound_steady_states_and_branch(text.model(), {}, {.time_limit = 1e6, .box_limit = 200});
  };
  const BoundsAndBranch open = prove("Real x; equation sin(x) = p;");
  CHECK(open.bounds.outcome != RangeOutcome::within_gap);
  CHECK(open.branch.value_or(SteadyBounds()).outcome == RangeOutcome::within_gap);
  CHECK(!prove("Real x(min = 0, max = 1); equation sin(x) = p;").branch);
}

TEST_CASE("a large loop's operating point is proved, also if the loop cannot be searched") {
  const FlatText text(
      "model M Real x[2100](each start = 1); equation x[1]^3 + x[1] = 1 + x[2100];"
      "for i in 2:2100 loop x[i]^3 + x[i] = 1 + x[i - 1]; end for; end M;");
  const AllSteadyStates listing = find_all_steady_states(text.model(), {}, [] { return true; });
  CHECK(listing.too_large.size() == 1);
  CHECK(!listing.is_complete());
  CHECK(listing.states.at(0).is_proved);
}

}  // namespace
}  // namespace settle
