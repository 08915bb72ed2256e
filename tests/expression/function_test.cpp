#include "runtime/expression/function.h"

#include <catch2/catch.hpp>
#include <cmath>

#include "runtime/expression/differentiate.h"
#include "runtime/expression/formulas.h"
#include "runtime/expression/graph.h"
#include "runtime/expression/loop.h"
#include "runtime/expression/outline.h"

namespace settle {
namespace {

Expr named_local(const std::string& name) { return Graph::current().new_local(name); }

int define(const std::vector<Expr>& inputs, Expr result) {
  FunctionDefinition function{.name = "f", .inputs = inputs, .results = {result}, .result_names = {"y"}};
  for (const Expr input : inputs) function.input_names.push_back(Graph::current().name_of_local(input.index()));
  return Graph::current().add_definition(function);
}

Expr call_once(int definition, const std::vector<Expr>& arguments) {
  return result_of(call_of(definition, arguments), 0);
}

double value_at(Expr function, double x, double y = 0) {
  Point point;
  point.set(symbol(0), x);
  point.set(symbol(1), y);
  return evaluate(function, point);
}

/// 1 + x + ... + x^5
int define_series() {
  const Expr x = named_local("x");
  const Expr k = named_local("k");
  const Expr s = named_local("s");
  return define(
      {x}, results_of({.locals = {k, s}, .first = {0, 0}, .condition = k <= 5, .next = {k + 1, s + pow(x, k)}})[1]);
}

int define_root() {
  const Expr x = named_local("x");
  const Expr r = named_local("r");
  return define(
      {x},
      results_of(
          {.locals = {r}, .first = {x + 1}, .condition = abs(square(r) - x) > 1e-13, .next = {(r + x / r) / 2}})[0]);
}

}  // namespace

TEST_CASE("a call on constants is folded") {
  const ScopedGraph graph;
  CHECK(call_once(define_series(), {2}).is(63));
  CHECK(call_once(define_root(), {2}).is_constant());
}

TEST_CASE("a call with a counted loop has a range") {
  const ScopedGraph graph;
  const Interval range =
      enclose(call_once(define_series(), {symbol(0)}), [](Expr) { return Interval::enclosing(1, 2); });
  CHECK(range.low() == Approx(6));
  CHECK(range.high() == Approx(63));
}

TEST_CASE("the slopes of a function are a function, and its counted loop stays counted") {
  const ScopedGraph graph;
  const Expr x = symbol(0);
  const int series = define_series();
  const Expr slope = derivative(call_once(series, {x}), x);
  const FunctionDefinition& slopes = definition_of(slope[0]);
  CHECK(slopes.name == "f_slopes");
  CHECK(slopes.result_names == std::vector<std::string>{"dy_dx"});
  CHECK(derivative(call_once(series, {symbol(1)}), symbol(1))[0][0] == slope[0][0]);

  const WhileLoop loop = parts_of(slopes.results[0][0]);
  REQUIRE(loop.locals.size() == 2);
  CHECK(Graph::current().name_of_local(loop.locals[1].index()) == "ds");
  REQUIRE(counter_of(loop));
  CHECK(counter_of(loop)->last == 5);

  CHECK(value_at(slope, 0) == 1);
  CHECK(value_at(slope, 1) == 15);
  CHECK(value_at(derivative(slope, x), 0) == 2);
  CHECK(value_at(derivative(slope, x), 1) == 40);
  CHECK(time_derivative(call_once(series, {x}), [](Expr) { return true; }) == slope * der(x));
}

TEST_CASE("the results of a loop share one loop of slopes") {
  const ScopedGraph graph;
  const Expr x = symbol(0);
  const Expr k = local(0);
  const Expr a = local(1);
  const Expr b = local(2);
  const std::vector<Expr> results =
      results_of({.locals = {k, a, b}, .first = {9, x, 1}, .condition = k > 2, .next = {k - 2, b * x, a}});
  CHECK(derivative(results[1], x)[0] == derivative(results[2], x)[0]);
  CHECK(derivative(results[0], x).is(0));
  const std::optional<Counter> counter = counter_of(parts_of(results[0][0]));
  REQUIRE(counter);
  CHECK(std::vector{counter->first, counter->step, counter->last} == std::vector<double>{9, -2, 3});
}

TEST_CASE("two expansions of one loop nest") {
  const ScopedGraph graph;
  const Expr x = symbol(0);
  const int root = define_root();
  const Expr twice = call_once(root, {call_once(root, {x})});
  const Expr expanded = call_expander()(twice);
  for (const Expr form : {twice, expanded}) {
    CHECK(value_at(form, 16) == Approx(2));
    CHECK(value_at(derivative(form, x), 16) == Approx(1.0 / 32));
  }
  // The inner loop runs once, and not in each pass of the outer one.
  const std::vector<Expr> invariants = invariants_of(parts_of(expanded[0]));
  REQUIRE(invariants.size() == 1);
  CHECK(invariants[0].op() == Op::loop_result);
}

TEST_CASE("a call makes no NaN of a slope that is zero") {
  const ScopedGraph graph;
  const Expr x = symbol(0);
  const Expr a = named_local("a");
  const Expr b = named_local("b");
  const int power = define({a, b}, pow(a, b));
  CHECK(value_at(derivative(call_once(power, {x, symbol(1)}), x), -2, 3) == 12);
  CHECK(value_at(derivative(call_once(power, {max(x, 0), 0.5}), x), -1) == 0);
  const int ramp = define({a}, select(a > 0, sin(sin(sin(sin(a)))), 0));
  CHECK(value_at(derivative(sqrt(call_once(ramp, {x})), x), -1) == 0);
  const Expr cheap = jacobian(std::vector{pow(x, symbol(1))}, {&x, 1}, SlopeForm::cheap)[0].slope;
  CHECK(value_at(cheap, 0, 1) == 1);
}

TEST_CASE("a tape stops at an input that is the argument of a call") {
  const ScopedGraph graph;
  const Expr input = -symbol(0);
  const Tape tape({&input, 1}, std::vector{call_once(define_series(), {input})});
  CHECK(tape.givens().empty());
  std::vector<double> slots = tape.make_slots<double>();
  slots[0] = 2;
  tape.run_fixed(slots);
  tape.run(slots);
  CHECK(slots[tape.outputs()[0]] == 63);
}

TEST_CASE("outlining splits a loop by the inputs that its results use") {
  const ScopedGraph graph;
  const Expr x = named_local("x");
  const Expr y = named_local("y");
  const Expr k = named_local("k");
  const Expr a = named_local("a");
  const Expr b = named_local("b");
  const std::vector<Expr> last =
      results_of({.locals = {k, a, b}, .first = {1, x, 0}, .condition = k <= 9, .next = {k + 1, sin(a), b + y}});
  const std::vector<Expr> formulas = outline({.name = "f",
                                              .inputs = {x, y},
                                              .input_names = {"x", "y"},
                                              .results = {last[1], last[2], x + y, last[0]},
                                              .result_names = {"a", "b", "c", "k"}});
  CHECK(definition_of(formulas[0][0]).inputs == std::vector{x});
  CHECK(definition_of(formulas[1][0]).inputs == std::vector{y});
  CHECK(parts_of(definition_of(formulas[1][0]).results[0][0]).locals == std::vector{k, b});
  CHECK(formulas[2] == x + y);
  CHECK(formulas[3].is(10));
}

}  // namespace settle
