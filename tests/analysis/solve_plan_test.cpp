#include <algorithm>
#include <catch2/catch.hpp>
#include <random>

#include "compiler/analysis/subgraph.h"
#include "runtime/expression/tape.h"
#include "runtime/support/cheapest_matching.h"
#include "tests/analysis/plan_checks.h"
#include "tests/model/sketch.h"

namespace settle {
namespace {

SolvePlan plan_of(const Sketch& m) { return checked_plan(m.model, m.system()); }
std::string tree_of(const Sketch& m) { return tree_of(m.model, plan_of(m).steps); }
std::size_t tear_count(const Sketch& m) { return iterated_atoms(plan_of(m).steps).size(); }

/// Something that no isolation undoes.
Expr knot(Expr x) { return x + sin(x); }

TEST_CASE("The cheapest matching is as cheap as any") {
  std::mt19937 random(3);
  for (int trial = 0; trial < 50; ++trial) {
    std::vector<int> columns = first_numbers(5);
    std::vector costs(5, std::vector<double>(5));
    for (std::vector<double>& row : costs) std::ranges::generate(row, [&] { return random() % 10; });
    const auto total = [&](const std::vector<int>& choice) {
      double sum = 0;
      for (int row = 0; row < 5; ++row) sum += costs[row][choice[row]];
      return sum;
    };
    const Matching matching = cheapest_matching(Incidence(5, columns), costs);
    REQUIRE(std::ranges::is_permutation(matching.column_of_row, columns));
    double least = total(columns);
    while (std::ranges::next_permutation(columns).found) least = std::min(least, total(columns));
    REQUIRE(total(matching.column_of_row) == least);
  }
}

TEST_CASE("A single equation is direct or indirect") {
  Sketch m;
  const Expr x = m.real({"x"});
  const Expr y = m.real({"y"});
  m.equate(sqrt(y), x);
  m.equate(square(x), 4);
  const SolvePlan plan = plan_of(m);
  CHECK(tree_of(m.model, plan.steps) == "indirect(x)");
  CHECK(std::get<Assignment>(plan.steps.at(1)).requirement == (x >= 0));
}

TEST_CASE("A loop divides only by what cannot be zero") {
  const bool is_bounded = GENERATE(false, true);
  Sketch m;
  const Expr gain = m.parameter({.name = "gain", .value = 0.5, .min = is_bounded ? 0.1 : 0});
  const Expr x = m.real({"x"});
  const Expr y = m.real({"y"});
  m.equate(gain * x + knot(y), 1);
  m.equate(gain * y + knot(x), 3);
  CHECK(tear_count(m) == (is_bounded ? 1 : 2));
}

TEST_CASE("A nested loop keeps its strong slope") {
  Sketch m;
  const Expr x = m.real({"x"});
  const Expr y = m.real({"y"});
  m.equate(1e-3 * knot(x) + knot(y), 1);
  m.equate(knot(x) + 1e-3 * knot(y), 3);
  const SolvePlan plan = plan_of(m);
  CHECK(tree_of(m.model, plan.steps) == "nested(x: indirect(y))");
  CHECK(std::get<Loop>(plan.steps.at(0)).residuals.at(0).origin == 1);
}

TEST_CASE("A fully connected loop is complex") {
  Sketch m;
  const std::vector<Expr> x = m.array("x", 3);
  for (const Expr own : x) m.equate(knot(x[0] * x[1] * x[2]), exp(own));
  CHECK(tree_of(m) == "complex(x[1] x[2] x[3])");
}

TEST_CASE("Two outer tears can separate many branches") {
  Sketch m;
  const Expr p = m.real({"p"});
  const Expr h = m.real({"h"});
  const std::vector<Expr> q = m.array("q", 3);
  for (const Expr branch : q) m.equate(knot(branch), knot(p * h));
  m.equate(knot(sum(q) + p), knot(h));
  m.equate(knot(sum(q) * h), knot(p));
  CHECK(tree_of(m) == "aggregate(p h: indirect(q[1]) indirect(q[2]) indirect(q[3]))");
}

TEST_CASE("Tears are where the start values are, unless the modeller says otherwise") {
  Sketch m;
  const Expr x = m.real({"x"});
  const Expr y = m.real({.name = "y", .start = 1});
  const Expr alias = m.real({"alias"});
  m.real({"after"});
  m.equate(x, cos(y));
  m.equate(y, cos(x));
  m.equate(alias, -y);
  m.equate(symbol(3), 2 * x);
  std::vector<Declaration>& declared = m.model.declarations;
  CHECK(tree_of(m) == "simple(y)");

  SECTION("tear = true") {
    declared[0].tearing = Tearing::always;
    CHECK(tree_of(m) == "simple(x)");
    declared[3].tearing = Tearing::always;
    CHECK_THROWS_WITH(plan_of(m), Catch::StartsWith("M.mo:4:3: error: 'after' is marked 'tear = true'"));
  }
  SECTION("tear = false") {
    declared[2].tearing = Tearing::never;
    CHECK(tree_of(m) == "simple(x)");
    declared[0].tearing = Tearing::never;
    CHECK_THROWS_WITH(plan_of(m), Catch::Contains("'x' is marked 'tear = false'"));
    declared[1].tearing = Tearing::always;
    CHECK_THROWS_WITH(plan_of(m), Catch::Contains("disagree"));
  }
  SECTION("method") {
    declared[2].method = LoopMethod::bracketing;
    CHECK(torn_loops(plan_of(m)).at(0).method == LoopMethod::bracketing);
  }
}

/// The most that an error in one tear grows on its way to any other unknown of a linear system.
double worst_gain(const Sketch& m) {
  const TornLoop loop = torn_loops(plan_of(m)).at(0);
  std::vector<Expr> values;
  values.reserve(loop.followers.size());
  for (const TornLoop::Follower& follower : loop.followers) values.push_back(follower.value);
  const std::vector<Expr> tears = iterated_atoms(plan_of(m).steps);
  double worst = 0;
  for (const Expr disturbed : tears) {
    Point point;
    for (const Expr tear : tears) point.set(tear, tear == disturbed ? 1 : 0);
    for (const double value : evaluate(values, point)) worst = std::max(worst, std::abs(value));
  }
  return worst;
}

TEST_CASE("Tearing does not march along a ladder") {
  const double diagonal = GENERATE(4.0, 300.0);
  const bool is_written_out = GENERATE(false, true);
  Sketch m;
  const std::vector<Expr> v = m.array("v", 60);
  m.equate(diagonal * v[0], v[1]);
  m.equate(diagonal * v[59], v[58]);
  for (int k = 1; k < 59; ++k) {
    (m.*(is_written_out ? &Sketch::equate : &Sketch::repeat))(diagonal * v[k] - v[k - 1] - v[k + 1], 0);
  }
  CHECK(worst_gain(m) <= 1e6);
  CHECK(tear_count(m) <= 30);
}

TEST_CASE("Slopes of 1 do not add up without limit") {
  Sketch m;
  const std::vector<Expr> v = m.array("v", 100);
  m.equate(v[0] + v[1], v[99]);
  m.equate(v[0] + v[98], v[99]);
  for (int k = 2; k < 100; ++k) m.repeat(v[k], v[k - 1] + v[k - 2]);
  CHECK(worst_gain(m) <= 1e6);
}

TEST_CASE("A large recurrence is torn at every other step, but not where it must not be") {
  Sketch m;
  const std::vector<Expr> v = m.array("v", 5000);
  m.equate(v[0], cos(v.back()));
  for (int k = 1; k < 5000; ++k) m.repeat(v[k], cos(v[k - 1]));
  CHECK(tear_count(m) == 2500);
  for (const int k : {17, 18, 19}) m.model.declarations[k].tearing = Tearing::never;
  m.model.declarations[21].tearing = Tearing::always;
  const SolvePlan plan = plan_of(m);
  CHECK(std::get<Loop>(plan.steps.at(0)).feedback == Feedback::complex);
  const std::vector<Expr> tears = iterated_atoms(plan.steps);
  for (const int k : {17, 18, 19, 21}) CHECK(std::ranges::count(tears, v[k]) == (k == 21 ? 1 : 0));
}

TEST_CASE("A discrete unknown is a tear only if it depends on itself") {
  Sketch m;
  const Expr x = m.real({"x"});
  const Expr on = m.boolean("on");
  m.equate(x, select(on, 1, 2));
  SECTION("through x") {
    m.equate(on, x > 0);
    CHECK(tree_of(m) == "indirect(x)");
  }
  SECTION("directly") {
    m.equate(on, on || x > 0);
    CHECK(tree_of(m) == "complex(on)");
  }
  SECTION("without an equation") {
    m.equate(x, 1);
    CHECK_THROWS_WITH(plan_of(m), Catch::Contains("no equation gives the discrete variable 'on'"));
  }
}

/// Adds equations that hold at `solution`, each with its own unknown and up to three others.
void add_random_equations(Sketch& m, const std::vector<Expr>& x, const Point& solution, std::mt19937& random) {
  const auto shaped = [&](Expr atom) {
    return std::array{atom, -atom, 3 * atom, knot(atom), exp(atom)}.at(random() % 5);
  };
  for (std::size_t own = 0; own < x.size(); ++own) {
    std::vector<Expr> others = x;
    std::erase(others, x[own]);
    std::ranges::shuffle(others, random);
    others.resize(std::min<std::size_t>(others.size(), random() % 4));
    std::ranges::transform(others, others.begin(), shaped);
    const Expr left = shaped(x[own]);
    m.equate(left, sum(others) + evaluate(left - sum(others), solution));
  }
}

void check_solves(const TornLoop& loop, const Point& solution) {
  for (const auto& [atom, value] : loop.followers) REQUIRE(evaluate(value, solution) == Approx(solution[atom]));
  for (const double residual : evaluate(loop.residuals, solution)) REQUIRE(std::abs(residual) < 1e-6);
  for (const TornLoop& child : loop.children) check_solves(child, solution);
}

TEST_CASE("Random systems get valid plans that keep their solution") {
  std::mt19937 random(11);
  std::size_t nested = 0;
  for (int trial = 0; trial < 200; ++trial) {
    INFO("trial " << trial);
    Sketch m;
    const std::vector<Expr> x = m.array("x", 1 + static_cast<int>(random() % 30));
    Point solution;
    for (const Expr atom : x) solution.set(atom, std::uniform_real_distribution(0.5, 1.5)(random));
    add_random_equations(m, x, solution, random);
    for (const TornLoop& loop : torn_loops(plan_of(m))) {
      check_solves(loop, solution);
      nested += loop.children.size();
    }
  }
  CHECK(nested > 20);
}

TEST_CASE("Large random systems get valid plans too, with annotations or without") {
  std::mt19937 random(5);
  std::size_t followers = 0;
  for (int trial = 0; trial < 12; ++trial) {
    INFO("trial " << trial);
    Sketch m;
    const std::vector<Expr> x = m.array("x", 400 + 150 * trial);
    Point solution;
    for (const Expr atom : x) solution.set(atom, std::uniform_real_distribution(0.5, 1.5)(random));
    add_random_equations(m, x, solution, random);
    for (std::size_t k = 0; trial % 2 == 1 && k < x.size(); k += 20) {
      if (m.model.equations[k].left == x[k]) m.model.declarations[k].tearing = Tearing::never;
    }
    for (const TornLoop& loop : torn_loops(plan_of(m))) {
      check_solves(loop, solution);
      followers += loop.followers.size();
    }
  }
  CHECK(followers > 1000);
}

}  // namespace
}  // namespace settle
