#include "runtime/model/conservation.h"

#include <algorithm>

#include "runtime/sensitivity/sensitivity.h"
#include "runtime/sensitivity/stability.h"
#include "tests/steady/workbench.h"

namespace settle {
namespace {

const std::string tanks = R"(
    parameter Real A1 = 1, A2 = 3, k = 0.1, first = 8;
    Real h1(start = first), h2(start = 4), q, out, into;
  equation
    A1*der(h1) = -out;
    der(h2) = into/A2;
    q = k*(h1 - h2)*(1 + h1^2);
    out = q;
    into - out = 0;)";

TEST_CASE("tanks that only exchange fluid keep their volume, whatever is set") {
  Workbench bench(tanks, GENERATE(every_strategy()));
  REQUIRE(bench.solve());
  CHECK(bench["h1"] == close_to(5));
  REQUIRE(bench.solve({"A1=2", "A2=0.5", "first=9"}));
  CHECK(bench["h2"] == close_to(8));
}

TEST_CASE("a total has an origin of its own, and replaces the same balance in any order") {
  const Workbench bench(tanks);
  FlatModel reversed = bench.model();
  std::ranges::reverse(reversed.equations);
  const ConservedTotal total = conserved_totals(reversed).at(0);
  CHECK(reversed.equations[total.redundant_equation].left == bench.model().equations[1].left);
  CHECK(conserved_totals(bench.model()).at(0).redundant_equation == 1);
  CHECK_THAT(reversed.origins[total.equation.origin].text, Catch::Contains("conserved"));
}

TEST_CASE("stability and sensitivity keep to the totals") {
  Workbench bench(tanks);
  REQUIRE(bench.solve());
  const Stability stability = stability_at(bench.model(), bench.point());
  CHECK(stability.kind == Stability::Kind::stable);
  REQUIRE(stability.eigenvalues.size() == 1);
  CHECK(stability.eigenvalues[0].value.real() == close_to(-2.6 * 4 / 3));
  const Expr first = settable_symbol(bench.model(), "first");
  const auto [parameter, slope] = sensitivity_at(bench.model(), {}, bench.point(), {&first, 1}).entries[4].at(0);
  CHECK(slope == close_to(0.25));
}

TEST_CASE("a total begins with a start or a plain initial equation") {
  const std::string exchange = " equation der(x) = y - x; der(y) = x - y;";
  Workbench bench("Real x(start = 1), y(start = 2), z(start = 7); initial equation x = 4;" + exchange + "der(z) = 0;");
  REQUIRE(bench.solve());
  CHECK(bench["y"] == close_to(3));
  CHECK(bench["z"] == 7);
}

TEST_CASE("a closed chain of reactions reaches its equilibrium") {
  // The first species binds to each of the others in turn.
  Workbench bench(R"(
      parameter Integer n = 12;
      Real c[n](each min = 0, each start = 1), r[n - 2];
    equation
      for i in 1:n - 2 loop r[i] = 2*c[1]*c[i + 1] - 3*c[i + 2]; end for;
      der(c[1]) = -sum(r);
      der(c[2]) = -r[1];
      for i in 3:n - 1 loop der(c[i]) = r[i - 2] - r[i - 1]; end for;
      der(c[n]) = r[n - 2];)");
  REQUIRE(bench.solve());
  double carriers = 0;
  double bound = bench["c[1]"];
  for (int k = 2; k <= 12; ++k) {
    const double amount = bench["c[" + std::to_string(k) + "]"];
    CHECK(amount == close_to(bench["c[2]"] * std::pow(bench["c[1]"] / 1.5, k - 2)));
    carriers += amount;
    bound += (k - 2) * amount;
  }
  CHECK(carriers == close_to(11));
  CHECK(bound == close_to(56));
}

}  // namespace
}  // namespace settle
