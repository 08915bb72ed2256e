// Each row of a sweep against a single solve, on random models that pass through or near a singular case.
// With SETTLE_TEST_SECONDS=N it draws models for that long, from SETTLE_TEST_SEED on, and prints what it has counted.
#include <array>
#include <catch2/catch.hpp>
#include <cmath>
#include <iomanip>
#include <iostream>

#include "compiler/lowering/pipeline.h"
#include "runtime/kernel/batch_solver.h"
#include "runtime/kernel/steady_state.h"
#include "runtime/program/givens.h"
#include "runtime/steady/scatter.h"
#include "runtime/support/text.h"
#include "tests/common/flat_text.h"
#include "tests/common/seeds.h"

namespace settle {
namespace {

/// Models in the unknowns x[1..n], which are sound at p = 1 and singular or short of digits towards p = 0.
class NearSingularModels {
 public:
  explicit NearSingularModels(std::uint64_t seed) : scatter_(seed * 0x9e37'79b9'7f4a'7c15U) {}

  std::string model() {
    constexpr std::array kinds{&NearSingularModels::recycle,       &NearSingularModels::dependent_rows,
                               &NearSingularModels::multiple_root, &NearSingularModels::flat_side,
                               &NearSingularModels::cancellation,  &NearSingularModels::recurrence};
    const std::string equations = (this->*kinds.at(below(kinds.size())))();
    return concat("model M\n  parameter Real p = 1;\n  Real x[", size_,
                  "](each start = ", one_of({"0", "1", "0.5", "2.3", "1.004"}), ");\nequation\n", equations,
                  "end M;\n");
  }

  /// A sound case comes first.
  std::vector<double> cases() {
    std::vector<double> values{1, 0, 0.5, 0.1};
    while (values.size() < 32) values.push_back(std::pow(10, scatter_.between(-18, 0)) * (below(5) == 0 ? -1 : 1));
    return values;
  }

 private:
  int below(std::size_t count) { return static_cast<int>(scatter_.fraction() * count); }
  std::string one_of(const std::vector<std::string>& texts) { return texts[below(texts.size())]; }
  std::string decimal() { return concat(below(3), ".", below(10), 1 + below(9)); }
  static std::string x(int k) { return concat("x[", k + 1, "]"); }

  /// Each node splits its flow between two others, and the only way out is the purge.
  std::string recycle() {
    size_ = 2 + below(6);
    std::vector<std::string> inflows(size_, "0");
    inflows[0] = one_of({"0", "1", "p", decimal(), "1e-9"});
    for (int k = 0; k < size_; ++k) {
      const int percent = 1 + below(99);
      inflows[(k + 1) % size_] += concat(" + ", percent, "e-2*", k == 0 ? "(1 - p)*" : "", x(k));
      inflows[below(size_)] += concat(" + ", 100 - percent, "e-2*", x(k));
    }
    std::string text;
    for (int k = 0; k < size_; ++k) text += concat("  ", x(k), " = ", inflows[k], ";\n");
    return text;
  }

  /// The last equation is a multiple of the first, but for p. They may be consistent, and nonlinear.
  std::string dependent_rows() {
    size_ = 2 + below(4);
    const std::string right = one_of({"0", "1", decimal()});
    const std::string bend = one_of({"", "", " + 0.1*sin(x[1])", " + x[2]^3"});
    std::string first;
    std::string text;
    for (int row = 0; row + 1 < size_; ++row) {
      std::string sum = concat("3*", x(row), row == 0 ? bend : "");
      for (int k = 0; k < size_; ++k) sum += concat(one_of({" + ", " - "}), decimal(), "*", x(k));
      if (row == 0) first = sum;
      text += concat("  ", sum, " = ", right, ";\n");
    }
    const std::string factor = one_of({"1", "2", decimal()});
    return concat(text, "  ", factor, "*(", first, ") + p*", x(size_ - 1), " = ", factor, "*", right,
                  one_of({"", "", " + p", " + 0.1"}), ";\n");
  }

  std::string multiple_root() {
    size_ = 2;
    const std::string a = one_of({"0", "1", decimal()});
    const std::string d = concat("(x[1] - ", a, ")");
    return concat("  ",
                  one_of({concat(d, "^3 + p*", d, " = 0"), concat(d, "^3 = p"), concat(d, "*abs", d, " = p"),
                          concat("x[1]^3 - 3*", a, "*x[1]^2 + 3*", a, "^2*x[1] - ", a, "^3 + p*", d, " = 0"),
                          concat("sinh", d, " - ", d, " = p"), concat("tanh", d, " = 1 - p/2")}),
                  ";\n  x[2] = ", decimal(), "*x[1] + 1;\n");
  }

  std::string flat_side() {
    size_ = 2;
    const std::string a = one_of({"0", "1", decimal()});
    const std::string d = concat("(x[1] - ", a, ")");
    const std::string rise = one_of({d, concat("atan", d), concat("sinh", d), concat("(", d, " + 0.1*(x[2] - x[1]))")});
    return concat("  ",
                  one_of({concat("max(", rise, ", 0) = p"), concat("min(", rise, ", 0) = -p"),
                          concat("max(", rise, ", p*", d, ") = 0"), concat(rise, " + abs(", rise, ") = p"),
                          concat("(if x[1] > ", a, " then ", rise, " else p*", d, ") = 0"),
                          concat("min(", rise, " + 1, 1) = 1 - p")}),
                  ";\n  x[2] + 0.1*sin(x[2]) = x[1] + 0.1*sin(x[1]);\n");
  }

  std::string cancellation() {
    size_ = 3;
    const std::string a = one_of({"1", decimal()});
    const std::string q = one_of({"p", "x[1]"});
    const std::string lossy =
        one_of({concat("((", a, " + ", q, ") - ", a, ")/p"), concat("(exp(", q, ") - 1)/p"),
                concat("log(1 + ", q, ")/p"), concat("(1 - cos(", q, "))/p^2"),
                concat("(sqrt(", a, "^2 + ", q, ") - ", a, ")/p"), concat("(1/", q, " + ", a, ") - (1/p - 1)"),
                concat("(1 + ", q, ")^(1/p)"), concat("sin(", a, "/", q, ")"), "(x[2] - 1)/p"});
    return concat("  x[1] = p*cos(p);\n  ", one_of({"x[2] = 1 + p", "x[2]^3 + x[2] = 2 + p"}), ";\n  ",
                  one_of({"x[3]", "x[3] + 0.3*tanh(x[3])"}), " = ", lossy, ";\n");
  }

  /// Errors grow from each block to the next, by a factor that rises as p falls.
  std::string recurrence() {
    size_ = 5 + below(25);
    const std::string rate = concat("(1 + ", decimal(), "*(1 - abs(p)^0.1)*", 1 + below(4), ")");
    const std::string a = decimal();
    const std::string steps = concat("  for i in 3:", size_, " loop ");
    return one_of({concat("  x[1] = 1; x[2] = 1/", rate, ";\n", steps, "x[i] = (", rate, " + 1/", rate,
                          ")*x[i - 1] - x[i - 2]; end for;\n"),
                   concat("  x[1] = ", a, "; x[2] = x[1];\n", steps, "x[i] = ", rate, "*x[i - 1] - (", rate, " - 1)*",
                          a, "; end for;\n"),
                   concat("  x[1] = ", a, "; x[2] = x[1];\n", steps, "x[i] + 0.1*sin(x[i] - ", a, ") = ", rate,
                          "*(x[i - 1] - ", a, ") + ", a, "; end for;\n")});
  }

  Scatter scatter_;
  int size_ = 0;
};

struct RowTally {
  long models = 0;
  long rows = 0;
  long on_ladder = 0;
  long failed = 0;
  long other_paths = 0;
  long shared_sums = 0;
  long disagreements = 0;
};

/// As far as two answers that both pass the test of `converged` can be. `all` has every symbol.
bool are_alike(std::span<const Expr> unknowns, std::span<const double> row, std::span<const double> all) {
  return std::ranges::equal(unknowns, row, [&](Expr unknown, double value) {
    return std::abs(all[unknown.index()] - value) <= 1e-4 * (std::abs(value) + 1);
  });
}

/// A sweep keeps the pivots of its nominal case, so its plan may reach another root, or leave the search to the ladder.
bool ladder_accepts(const Simulator& simulator, const Settings& settings, std::span<const Expr> unknowns,
                    std::span<const double> row) {
  return std::ranges::any_of(std::array{true, false}, [&](bool from_row) {
    Frame frame = frame_with(simulator.steady().program, settings);
    for (std::size_t k = 0; k < row.size(); ++k) frame[unknowns[k].index()] = row[k];
    Ladder ladder(simulator.model, simulator.steady(), frame, Strategy::automatic);
    const SolveSummary summary = from_row ? ladder.solve_from_guess() : ladder.solve();
    return summary.converged && !ladder.find_lost_digits() && are_alike(unknowns, row, frame.values());
  });
}

bool ladder_fails(const Simulator& simulator, const Settings& settings) {
  Frame frame = frame_with(simulator.steady().program, settings);
  Ladder ladder(simulator.model, simulator.steady(), frame, Strategy::automatic);
  return !ladder.solve().converged || ladder.find_lost_digits();
}

void compare_rows(std::uint64_t seed, RowTally& tally) {
  NearSingularModels draw(seed);
  const std::string source = draw.model();
  const std::vector<double> cases = draw.cases();
  const FlatText flat(source);
  const Simulator simulator = interpreted_simulator(flat.model());
  const Expr p = flat.symbol_of("p");
  const std::vector<Expr> unknowns = symbols_where(flat.model(), is_unknown);
  std::vector<CaseStatus> statuses(cases.size());
  std::vector<double> values(cases.size() * unknowns.size());
  BatchSolver solver(simulator, {}, {&p, 1}, unknowns, Strategy::automatic);
  solver.solve(cases, statuses, values);
  ++tally.models;
  tally.on_ladder += solver.ladder_count();

  for (std::size_t k = 0; k < cases.size(); ++k) {
    const Settings settings{{p, cases[k], cases[k]}};
    const SteadyState alone = solve_steady_state(simulator, settings, Strategy::automatic);
    const auto row = std::span(values).subspan(k * unknowns.size(), unknowns.size());
    const bool has_failed = statuses[k] == CaseStatus::failed;
    ++tally.rows;
    tally.failed += has_failed ? 1 : 0;
    if (has_failed ? !alone.summary.converged : alone.summary.converged && are_alike(unknowns, row, alone.values))
      continue;
    if (has_failed ? ladder_fails(simulator, settings) : ladder_accepts(simulator, settings, unknowns, row)) {
      ++tally.other_paths;
      continue;
    }
    // Where two equations share a sum, the plan calculates it once, and keeps digits that the ladder takes for lost.
    // That shows at a second root, with x[n] = 0, which is the same for every p.
    const bool is_second_root = cases[k] != 0 && std::abs(row.back()) < 1e-9 && std::abs(row.front()) > 1e-3;
    if (!has_failed && is_second_root && ladder_accepts(simulator, {}, unknowns, row)) {
      ++tally.shared_sums;
      continue;
    }
    ++tally.disagreements;
    BatchSolver once(simulator, {}, {&p, 1}, {}, Strategy::automatic);
    CaseStatus status = CaseStatus::failed;
    once.solve({&cases[k], 1}, {&status, 1}, {});
    INFO((once.ladder_count() == 0 ? "the screen clears this row" : "this row goes to the ladder"));
    FAIL_CHECK("seed " << seed << ", p = " << std::setprecision(17) << cases[k] << ": the sweep's row ends in "
                       << row.back() << ", and a single solve in "
                       << (alone.failure ? alone.failure->message : concat(alone.values[unknowns.back().index()]))
                       << "\n"
                       << source);
  }
}

TEST_CASE("each row of a sweep near a singular case has the status and values of a single solve", "[near_singular]") {
  RowTally tally;
  if (for_each_seed(60, [&](std::uint64_t seed) { compare_rows(seed, tally); })) {
    std::cout << tally.models << " models, " << tally.rows << " rows, " << tally.on_ladder << " on the ladder, "
              << tally.failed << " failed, " << tally.other_paths << " judged by the ladder from another start, "
              << tally.shared_sums << " at a second root with a shared sum, " << tally.disagreements
              << " disagreements\n";
  }
  CHECK(tally.failed > tally.rows / 10);
  CHECK(tally.on_ladder < tally.rows * 9 / 10);
}

TEST_CASE("the sine of a vast angle is not cleared by chance") {
  RowTally tally;
  compare_rows(112588, tally);
  CHECK(tally.disagreements == 0);
}

TEST_CASE("sound rows stay in the lanes") {
  const std::string equations =
      GENERATE("x + y = p; x - y^3 = 1;", "x + p*y = 0; x - y^3 - y = 0;", "max(x, 0.1*x) + y = p; y = 0.2*sin(x);",
               "x = root(p); y = if mod(floor(p) + 1, 2) == 0 then x else -x;", "x*y = 1e-14*p; x + y = 1;");
  CAPTURE(equations);
  const FlatText flat(concat(R"(model M
      function root input Real a; output Real r = a; protected Real old = 0;
      algorithm while abs(r - old) > 1e-14 loop old := r; r := (r + a/r)/2; end while; end root;
      parameter Real p = 2; Real x(start = 1), y(start = 0); equation )",
                             equations, " end M;"));
  const Simulator simulator = interpreted_simulator(flat.model());
  const Expr p = flat.symbol_of("p");
  const std::vector<double> cases{1, 1.5, 2, 2.7, 3};
  std::vector<CaseStatus> statuses(cases.size());
  BatchSolver solver(simulator, {}, {&p, 1}, {}, Strategy::automatic);
  solver.solve(cases, statuses, {});
  CHECK(std::ranges::all_of(statuses, has_converged));
  CHECK(solver.ladder_count() == 0);
}

TEST_CASE("a while loop that does not end is named as the cause") {
  const FlatText flat(R"(model M
      function swing input Real gain; output Real x = 1; algorithm while x*x > 0.5 loop x := gain*x; end while; end swing;
      parameter Real gain = -1; Real y = 2*swing(gain) + 1; end M;)");
  const SteadyState state = solve_steady_state(interpreted_simulator(flat.model()), {}, Strategy::automatic);
  REQUIRE(state.failure);
  CHECK_THAT(state.failure->message, Catch::Contains("a 'while' loop does not end"));
}

}  // namespace
}  // namespace settle
