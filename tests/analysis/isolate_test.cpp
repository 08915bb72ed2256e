#include "compiler/analysis/isolate.h"

#include <catch2/catch.hpp>

#include "compiler/analysis/declared_ranges.h"
#include "runtime/expression/tape.h"
#include "tests/model/sketch.h"

namespace settle {
namespace {

struct Letters : Sketch {
  Expr x = real({"x"});
  Expr a = real({"a"});
  Expr b = real({"b"});

  [[nodiscard]] std::string solved(Expr left, Expr right) const {
    const std::optional<Isolation> isolation = isolate({left, right}, x);
    return isolation ? to_modelica(model, isolation->value) : "indirect";
  }

  [[nodiscard]] Point at(double a_value, double b_value) const {
    Point point;
    point.set(a, a_value);
    point.set(b, b_value);
    return point;
  }
};

TEST_CASE_METHOD(Letters, "Isolation gives what one would write by hand") {
  CHECK(solved(x, a * (b + 1)) == "a*(b + 1)");
  CHECK(solved(a * (b + 1), x) == "a*(b + 1)");
  CHECK(solved(a * (x - 3), b) == "b/a + 3");
  CHECK(solved(a - x, b) == "a - b");
  CHECK(solved(a * x, 2 * x + b) == "b/(a - 2)");
  CHECK(solved(a * exp(x) + exp(x), b) == "log(b/(a + 1))");
}

TEST_CASE_METHOD(Letters, "What has several branches or none stays indirect") {
  for (const Expr left : {square(x), abs(x), sin(x), pow(x, 4), pow(x, a), x * abs(x), x + exp(x), max(x, a),
                          select(x > 0, x, 2 * x), (x + a) - x, homotopy(exp(x), x), der(x)}) {
    CHECK(solved(left, b) == "indirect");
  }
  CHECK(solved(sqrt(x), -1) == "indirect");
  CHECK(solved(a / x, 0) == "indirect");
  CHECK(solved(x + a, x + a) == "indirect");
}

TEST_CASE_METHOD(Letters, "A finite value that meets its requirement solves the equation") {
  std::vector<Expr> many_terms(30, a);
  many_terms[7] = 2 * x;
  const std::vector<Expr> sides = {a * x,
                                   x / a,
                                   a / x,
                                   a * sqrt(x),
                                   a * exp(x),
                                   a * log(x),
                                   a * log10(x),
                                   pow(x, 3),
                                   a * pow(x, -3),
                                   pow(x, 0.25),
                                   pow(x, 1.5),
                                   a * pow(x, -0.5),
                                   pow(a, x),
                                   asin(x),
                                   acos(x),
                                   atan(x),
                                   a * (1 / x),
                                   exp(a / x),
                                   x / a + x,
                                   sum(many_terms),
                                   -x,
                                   pow(log(x), 3),
                                   select(a > 0, x / a, 3 * x + 1)};
  for (const Expr left : sides) {
    INFO(to_modelica(model, left));
    const Isolation isolation = isolate({left, b}, x).value();
    int solutions = 0;
    for (const double a_value : {-2.0, 0.0, 0.5, 1.0}) {
      for (const double b_value : {-2.0, -0.5, 0.0, 0.7, 4.0}) {
        INFO("a = " << a_value << ", b = " << b_value);
        Point point = at(a_value, b_value);
        point.set(x, evaluate(isolation.value, point));
        if (evaluate(isolation.requirement, point) == 0) continue;
        if (evaluate(isolation.regularity, point) != 0) REQUIRE(std::isfinite(point[x]));
        if (!std::isfinite(point[x])) continue;
        REQUIRE(evaluate(left, point) == Approx(b_value).margin(1e-12));
        ++solutions;
      }
    }
    CHECK(solutions >= 2);
  }
}

TEST_CASE_METHOD(Letters, "A requirement fails just where the solution is not unique") {
  CHECK(evaluate(isolate({a * (x - b), 0}, x).value().requirement, at(0, 1)) == 0);
  CHECK(evaluate(isolate({select(a > 0, x / a, x), b}, x).value().requirement, at(0, 1)) == 1);
  CHECK(evaluate(isolate({pow(log(x), 3), b}, x).value().requirement, at(0, 0)) == 1);
}

TEST_CASE("Declared ranges hold whatever is set") {
  Sketch m;
  const Expr free = m.parameter({.name = "free", .value = 2});
  const Expr positive = m.parameter({.name = "positive", .value = 2, .min = 1});
  const Expr final_sum = m.declare({.name = "sum", .value = positive + between(1, 0, 2, 0)}, {.role = Role::constant});
  const Expr x = m.real({.name = "x", .min = final_sum, .max = symbol(4)});
  m.parameter({.name = "circular", .value = 5, .min = x, .max = 9});
  DeclaredRanges ranges(m.model, m.system().unknowns);
  CHECK(ranges.range_of(x) == Interval::enclosing(1, 9));
  CHECK(ranges.range_of(final_sum) == Interval::at_least(1));
  CHECK(ranges.surely(positive * x > 0));
  CHECK_FALSE(ranges.surely(!equal(free, 0)));
  CHECK_FALSE(ranges.surely(der(x) > 0));
}

}  // namespace
}  // namespace settle
