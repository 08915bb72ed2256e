#include "runtime/bounds/ranges.h"

#include <catch2/catch.hpp>
#include <numeric>

#include "runtime/expression/graph.h"
#include "runtime/number/decimal.h"

namespace settle {
namespace {

constexpr double infinity = Interval::infinity;

/// A problem that is written down column by column.
class ProblemSketch {
 public:
  Expr unknown(double low = -infinity, double high = infinity) { return add(low, high, false); }
  Expr uncertain(double low, double high) { return add(low, high, true); }
  void equate(Expr left, Expr right) { problem_.residuals.push_back(left - right); }

  RangeOutcome solve(double gap = 0.01, double time_limit = 600, unsigned threads = 0) {
    std::vector<int> all(problem_.columns.size());
    std::iota(all.begin(), all.end(), 0);
    ranges_ = find_ranges(problem_, all, std::vector<double>(all.size(), 1),
                          {.gap = gap, .time_limit = time_limit, .threads = threads});
    return ranges_.outcome;
  }

  [[nodiscard]] const Range& operator[](Expr column) const { return ranges_.columns.at(column.index()); }
  [[nodiscard]] long boxes() const { return ranges_.boxes; }

  /// The true range, known to ten digits, lies between the inner and the outer one.
  void check(Expr column, double low, double high) const {
    const Range& range = (*this)[column];
    const double error = 1e-9 * max(abs(low), abs(high));
    CAPTURE(low, high, range.outer.low(), range.outer.high(), range.inner.low(), range.inner.high());
    CHECK(range.outer.contains(Interval::enclosing(low + error, high - error)));
    CHECK(Interval::enclosing(low - error, high + error).contains(range.inner));
    CHECK(range.outer.width() <= 1.0101 * (high - low) + 1e-6);
  }

 private:
  Expr add(double low, double high, bool is_free) {
    const Interval domain = Interval::enclosing(enclose_decimal(low).first, enclose_decimal(high).second);
    problem_.columns.push_back({domain, Interval::enclosing(low, high), is_free});
    return symbol(problem_.column_count() - 1);
  }

  ScopedGraph graph_;
  BoundsProblem problem_;
  Ranges ranges_;
};

/// Ten sections with 10 % resistors. Returns the voltages.
std::vector<Expr> add_resistor_ladder(ProblemSketch& sketch, double limit) {
  std::vector<Expr> voltages{10.0};
  std::vector<Expr> currents;
  for (int k = 0; k < 10; ++k) {
    voltages.push_back(sketch.unknown(-limit, limit));
    currents.push_back(sketch.unknown(-limit, limit));
  }
  currents.emplace_back(0.0);
  for (int k = 0; k < 10; ++k) {
    sketch.equate(voltages[k] - voltages[k + 1], sketch.uncertain(0.9, 1.1) * currents[k]);
    sketch.equate(voltages[k + 1], sketch.uncertain(9, 11) * (currents[k] - currents[k + 1]));
  }
  return voltages;
}

/// Stages that pass a liquid down and a vapour up, with an uncertain reflux. Returns the liquid's fractions.
std::vector<Expr> add_stripper(ProblemSketch& sketch, int stages) {
  const Expr liquid = sketch.uncertain(2.9, 3.1);
  std::vector<Expr> x;
  std::vector<Expr> y;
  for (int k = 0; k < stages; ++k) {
    x.push_back(sketch.unknown(0, 1));
    y.push_back(sketch.unknown(0, 1));
    sketch.equate(y[k], 1.5 * x[k] / (1 + 0.5 * x[k]));
  }
  x.emplace_back(0.5);
  const Expr vapour = sketch.uncertain(2.4, 2.5);
  const Expr bottoms = sketch.unknown(0, 9);
  sketch.equate(liquid, vapour + bottoms);
  sketch.equate(liquid * x[1], vapour * y[0] + bottoms * x[0]);
  for (int k = 1; k < stages; ++k) sketch.equate(liquid * (x[k + 1] - x[k]), vapour * (y[k] - y[k - 1]));
  return x;
}

/// The bottom fraction of that stripper, by bisection on the march up its stages.
double stripped_fraction(int stages, double liquid, double vapour) {
  double low = 0;
  double high = 0.5;
  for (int halving = 0; halving < 60; ++halving) {
    const double bottom = (low + high) / 2;
    double x = bottom;
    for (int k = 0; k < stages; ++k) x = (vapour * 1.5 * x / (1 + 0.5 * x) + (liquid - vapour) * bottom) / liquid;
    (x < 0.5 ? low : high) = bottom;
  }
  return low;
}

}  // namespace

TEST_CASE("a chain of stages is bounded, and alike on any number of threads") {
  ProblemSketch sketch;
  const Expr bottom = add_stripper(sketch, 10).front();
  REQUIRE(sketch.solve(0.01, 600, 1) == RangeOutcome::within_gap);
  sketch.check(bottom, stripped_fraction(10, 2.9, 2.5), stripped_fraction(10, 3.1, 2.4));
  const Range alone = sketch[bottom];
  const long boxes = sketch.boxes();
  sketch.solve(0.01, 600, 3);
  CHECK(sketch[bottom].outer == alone.outer);
  CHECK(sketch[bottom].inner == alone.inner);
  CHECK(sketch.boxes() == boxes);
}

TEST_CASE("a pipe network whose cross pipe can flow either way") {
  ProblemSketch sketch;
  const auto head = [&] { return sketch.unknown(0, 40); };
  const auto pipe = [&](Expr drop, double low, double high) {
    const Expr flow = sketch.unknown(-10, 10);
    sketch.equate(drop, sketch.uncertain(low, high) * flow * abs(flow));
    return flow;
  };
  const Expr a = head(), b = head(), c = head(), d = head();
  const Expr supply = pipe(sketch.uncertain(28, 32) - a, 0.9, 1.1);
  const Expr ab = pipe(a - b, 3.6, 4.4), ac = pipe(a - c, 4.5, 5.5), bc = pipe(b - c, 1.5, 2.5);
  const Expr bd = pipe(b - d, 6.3, 7.7), cd = pipe(c - d, 5.4, 6.6), drain = pipe(d, 1.8, 2.2);
  sketch.equate(supply, ab + ac);
  sketch.equate(ab, bc + bd + sketch.uncertain(0.2, 0.4));
  sketch.equate(ac + bc, cd);
  sketch.equate(bd + cd, drain);
  CHECK(sketch.solve() == RangeOutcome::within_gap);
  sketch.check(b, 13.864777499, 20.429549897);
  sketch.check(bc, -0.20108819852, 0.13718464979);
  sketch.check(drain, 1.950866901, 2.4148584801);
  CHECK(sketch.boxes() < 100);
}

TEST_CASE("twenty uncertain resistors, with and without limits on the unknowns") {
  ProblemSketch sketch;
  const std::vector<Expr> voltages = add_resistor_ladder(sketch, GENERATE(100.0, infinity));
  CHECK(sketch.solve() == RangeOutcome::within_gap);
  sketch.check(voltages[1], 6.8944306733, 7.6832161403);
  sketch.check(voltages[10], 0.52609146772, 1.0101367715);
  CHECK(sketch.boxes() < 200);
}

TEST_CASE("every branch counts, up to a fold") {
  ProblemSketch sketch;
  const bool only_cold = GENERATE(false, true);
  const Expr concentration = sketch.unknown(0, 2), temperature = sketch.unknown(280, only_cold ? 355 : 500);
  const Expr rate = sketch.unknown(), coolant = sketch.uncertain(302, 306);
  sketch.equate(rate, 7.2e10 * exp(-8750 / temperature) * concentration);
  sketch.equate(sketch.uncertain(0.98, 1.02) - concentration, rate);
  sketch.equate(temperature - 350,
                50000 * rate / 239 + sketch.uncertain(49000, 51000) / 23900 * (coolant - temperature));
  CHECK(sketch.solve() == RangeOutcome::within_gap);
  sketch.check(temperature, 326.79541771, only_cold ? 349.84833134 : 383.18131451);
  sketch.check(coolant, 302, only_cold ? 304.39282446 : 306);
  CHECK(sketch.boxes() < 100);
}

TEST_CASE("an end between the corners, to a small gap") {
  ProblemSketch sketch;
  const Expr x = sketch.unknown(0, 10), y = sketch.unknown(1, 9), total = sketch.unknown(-5, 100);
  sketch.equate(x + y, total);
  sketch.equate(x * y, sketch.unknown(2, 50));
  CHECK(sketch.solve(1e-6) == RangeOutcome::within_gap);
  sketch.check(total, 2 * sqrt(2.0), 15);
  CHECK(sketch[total].outer.low() > 2.828);
}

TEST_CASE("slopes do not hide a jump") {
  ProblemSketch sketch;
  const Expr p = sketch.uncertain(0, 2), x = sketch.unknown();
  SECTION("of a choice") { sketch.equate(x, p + select(p < 1, 0.0, -2.0)); }
  SECTION("of a step") { sketch.equate(x, p - 1 - sign(p - 1)); }
  SECTION("under a condition") { sketch.equate(x, p + select(floor(p) < 0.5, 0.0, -2.0)); }
  CHECK(sketch.solve() == RangeOutcome::within_gap);
  sketch.check(x, -1, 1);
}

TEST_CASE("a branch that is not taken limits nothing") {
  ProblemSketch sketch;
  const Expr p = sketch.uncertain(-4, 9), x = sketch.unknown();
  sketch.equate(x, select(p > 0, sqrt(p), -sqrt(-p)));
  CHECK(sketch.solve() == RangeOutcome::within_gap);
  sketch.check(x, -2, 3);
}

TEST_CASE("the edge of a function's domain is an end") {
  ProblemSketch sketch;
  const Expr p = sketch.uncertain(-1, 4), x = sketch.unknown();
  sketch.equate(x, sqrt(p) + p);
  CHECK(sketch.solve() == RangeOutcome::within_gap);
  sketch.check(x, 0, 6);
  sketch.check(p, 0, 4);
}

TEST_CASE("a tiny variable gets a range of its own size") {
  ProblemSketch sketch;
  const Expr p = sketch.uncertain(0, 1), x = sketch.unknown();
  sketch.equate(x, 4e-12 * p * (1 - p));
  CHECK(sketch.solve() == RangeOutcome::within_gap);
  CHECK(sketch[x].outer.high() < 1.02e-12);
}

TEST_CASE("no solution is proved, and a jump across zero is none") {
  ProblemSketch sketch;
  const Expr x = sketch.unknown(-5, 5);
  SECTION("a parabola above zero") {
    sketch.equate(x * x - 2 * x, -sketch.uncertain(1.01, 2));
    CHECK(sketch.solve() == RangeOutcome::no_solution);
  }
  SECTION("a jump") {
    sketch.equate(x + sign(x), 0.5);
    CHECK((sketch.solve() == RangeOutcome::no_solution || sketch[x].inner.is_empty()));
  }
}

TEST_CASE("a polynomial needs no limits on its unknown") {
  ProblemSketch sketch;
  const Expr x = sketch.unknown();
  sketch.equate(square(x) + 4 * x, sketch.uncertain(5, 12));
  CHECK(sketch.solve() == RangeOutcome::within_gap);
  sketch.check(x, -6, 2);
}

TEST_CASE("a range with no bound is no full answer") {
  ProblemSketch sketch;
  const Expr x = sketch.unknown();
  sketch.equate(sketch.uncertain(0, 2) * x, 1.0);
  CHECK(sketch.solve() == RangeOutcome::stuck);
  CHECK(sketch[x].outer == Interval::at_least(0.5));
}

TEST_CASE("without time, the ranges are still sound") {
  ProblemSketch sketch;
  const std::vector<Expr> voltages = add_resistor_ladder(sketch, 100);
  CHECK(sketch.solve(0.01, 0) == RangeOutcome::limit_reached);
  CHECK(sketch[voltages[1]].outer.contains(Interval::enclosing(6.8944306733, 7.6832161403)));
}

}  // namespace settle
