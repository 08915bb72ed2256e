#include <catch2/catch.hpp>
#include <cmath>
#include <random>

#include "runtime/expression/differentiate.h"
#include "runtime/expression/graph.h"
#include "runtime/expression/loop.h"
#include "runtime/expression/tape.h"
#include "runtime/number/interval.h"

using namespace settle;

namespace {

double at(Expr function, double x, double y = 0) {
  Point point;
  point.set(symbol(0), x);
  point.set(symbol(1), y);
  return evaluate(function, point);
}

Interval range_of(Expr constant) {
  const Tape tape({}, {&constant, 1});
  auto slots = tape.make_slots<Interval>();
  tape.run_fixed(slots);
  return slots[tape.outputs()[0]];
}

Expr random_expression(std::mt19937& random, int depth) {
  if (depth == 0) return random() % 4 == 0 ? Expr(0.3 + random() % 3) : symbol(static_cast<int>(random() % 2));
  const Expr a = random_expression(random, depth - 1);
  const Expr b = random_expression(random, depth - 1);
  const Expr positive = 1.0 + square(a);
  const std::vector<Expr> choices{a + b,
                                  a - b,
                                  a * b,
                                  b / positive,
                                  sqrt(positive),
                                  log(positive),
                                  log10(positive),
                                  exp(sin(a)),
                                  cos(a) * tanh(b),
                                  tan(sin(a)),
                                  atan(a),
                                  asin(0.5 / positive),
                                  acos(0.5 / positive),
                                  atan2(b, positive),
                                  sinh(cos(a)) + cosh(sin(b)),
                                  pow(positive, sin(b)),
                                  b * a * pow(abs(a), 0.852),
                                  min(a, b + 0.1),
                                  max(a, b + 0.1),
                                  select(a < b + 0.1, a, square(b))};
  return choices[random() % choices.size()];
}

/// Heron's method, as a `while`.
Expr root_by_loop(Expr x, int local_number) {
  const Expr guess = local(local_number);
  return results_of({.locals = {guess},
                     .first = {x + 1.0},
                     .condition = abs(square(guess) - x) > 1e-13,
                     .next = {(guess + x / guess) / 2.0}})[0];
}

}  // namespace

TEST_CASE("equal expressions are one node, and trivial operations vanish") {
  const ScopedGraph graph;
  const Expr x = symbol(0);
  CHECK(sin(x + 1.0) == sin(x + 1.0));
  CHECK(x * 1.0 + 0.0 == x);
  CHECK(-(-x) == x);
  CHECK(pow(x, 2.0) == x * x);
  CHECK(pow(x, Expr(1) / 2.0) == sqrt(x));
  CHECK(select(Expr(1) < 2.0, x, 5.0) == x);
  CHECK((Expr(6) / 3.0).is(2));
  CHECK(pow(Expr(2), Expr(40)).is(0x1p40));
}

TEST_CASE("literals are never rounded away") {
  const ScopedGraph graph;
  const Expr third = Expr(1) / 3.0;
  CHECK(third.op() == Op::divide);
  CHECK(third.value() == 1.0 / 3);
  CHECK((Expr(0.1) * 10.0).op() == Op::multiply);

  Expr total = 0.0;
  for (int k = 0; k < 1000; ++k) total = total + 0.1;
  CHECK(total.constant_size() <= 32);
  CHECK(total.value() != 100);
  CHECK(range_of(total).low() <= 100);
  CHECK(range_of(total).high() >= 100);
}

TEST_CASE("derivatives agree with differences") {
  const ScopedGraph graph;
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform(-1.5, 1.5);
  for (int trial = 0; trial < 200; ++trial) {
    const Expr f = random_expression(random, 3);
    const double x = uniform(random);
    const double y = uniform(random);
    const double step = 1e-6;
    const auto expected = Approx((at(f, x + step, y) - at(f, x - step, y)) / (2 * step)).margin(1e-5);
    CHECK(at(derivative(f, symbol(0)), x, y) == expected);
    CHECK(at(directional_derivative(f, [](Expr node) { return node == symbol(0) ? Expr(1) : Expr(); }), x, y) ==
          expected);
    for (const Partial& partial : jacobian({&f, 1}, std::vector{symbol(0)}, SlopeForm::cheap)) {
      CHECK(at(partial.slope, x, y) == expected);
    }
  }
}

TEST_CASE("an untaken branch or a zero flow spoils no derivative") {
  const ScopedGraph graph;
  const Expr x = symbol(0);
  CHECK(at(derivative(select(x > 0.0, sqrt(x), 0.5 * x), x), -1) == 0.5);
  CHECK(at(derivative(sqrt(2.0 * max(x, 0.0)), x), -1) == 0);
  CHECK(at(derivative(3.0 * x * pow(abs(x), 0.852), x), 0) == 0);
}

TEST_CASE("a long sum has a sparse gradient") {
  const ScopedGraph graph;
  std::vector<Expr> variables;
  std::vector<Expr> terms;
  for (int k = 0; k < 5000; ++k) {
    variables.push_back(symbol(k));
    terms.push_back(square(symbol(k)));
  }
  const Expr total = sum(terms);
  const auto partials = jacobian({&total, 1}, variables);
  REQUIRE(partials.size() == 5000);
  CHECK(partials[77].slope == 2.0 * symbol(77));
}

TEST_CASE("loops run, nest and have derivatives") {
  const ScopedGraph graph;
  const Expr x = symbol(0);
  CHECK(at(root_by_loop(x, 0), 9) == Approx(3));
  CHECK(at(derivative(root_by_loop(x, 0), x), 9) == Approx(1.0 / 6));

  const Expr value = local(1);
  const Expr count = local(2);
  const Expr repeated = results_of({.locals = {value, count},
                                    .first = {x, 0.0},
                                    .condition = count < symbol(1),
                                    .next = {root_by_loop(value, 0), count + 1.0}})[0];
  CHECK(at(repeated, 16, 2) == Approx(2));
  CHECK(at(derivative(repeated, x), 16, 2) == Approx(1.0 / 32));

  const Expr endless =
      results_of({.locals = {value}, .first = {x}, .condition = value > 0.0, .next = {value + 1.0}})[0];
  CHECK(std::isnan(at(endless, 1)));
}

TEST_CASE("a tape stops at its inputs, and runs only what the first outputs need") {
  const ScopedGraph graph;
  const Expr held = event(symbol(0) < symbol(1));
  const Tape tape(std::vector{held}, std::vector{select(held, symbol(2) + 1.0, 7.0), held * 5.0});
  REQUIRE(tape.givens().size() == 1);
  Point point;
  point.set(symbol(2), 3);
  auto slots = tape.make_slots<double>();
  tape.load(point, slots);
  slots[0] = 1;
  tape.run_first(1, slots);
  CHECK(slots[tape.outputs()[0]] == 4);
  CHECK(slots[tape.outputs()[1]] == 0);
  tape.run(slots);
  CHECK(slots[tape.outputs()[1]] == 5);
}

TEST_CASE("substitution is simultaneous and leaves derivatives alone") {
  const ScopedGraph graph;
  const Expr x = symbol(0);
  const Expr y = symbol(1);
  const ExprMap<Expr> swap{{x, y}, {y, x}};
  CHECK(substitution(swap)(x - y + der(x)) == y - x + der(x));
  CHECK(atoms_in(der(x) + y) == std::vector{der(x), y});
  CHECK(time_derivative(x * model_time() + y, [&](Expr s) { return s == x; }) == der(x) * model_time() + x);
}
