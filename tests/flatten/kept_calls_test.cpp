#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>
#include <set>
#include <utility>

#include "runtime/expression/differentiate.h"
#include "runtime/expression/loop.h"
#include "runtime/expression/slice.h"
#include "runtime/expression/tape.h"
#include "runtime/model/conservation.h"
#include "runtime/model/settings.h"
#include "runtime/support/text.h"
#include "tests/common/flat_text.h"

namespace settle {
namespace {

const std::string enthalpy = R"(
  function enthalpy "Many terms" input Real T; output Real h = 0;
  algorithm for k in 1:40 loop h := h + (T/1000)^k/k + exp(-k*T/900)/k^3; end for; end enthalpy;)";

FlatModel flat_with(Calls calls, const std::string& source) {
  Library library;
  library.add_source("M.mo", source);
  return flatten(library, "", {}, calls).model;
}

std::size_t count_in(const FlatModel& model, Op op) { return find_all(sides_of(model.equations), op).size(); }

/// Each right side, then its first and second slopes by the inputs x and z.
std::vector<double> values_and_slopes(const FlatModel& model, const Point& point) {
  std::vector<Expr> formulas;
  for (const Equation& equation : model.equations) {
    const Expr by_x = derivative(equation.right, symbol(0));
    formulas.insert(formulas.end(), {equation.right, by_x, derivative(equation.right, symbol(1)),
                                     derivative(by_x, symbol(0)), derivative(by_x, symbol(1))});
  }
  return evaluate(formulas, point);
}

std::set<std::string> violated_at(const FlatModel& model, const Point& point) {
  std::set<std::string> messages;
  for (const Assertion& assertion : model.assertions) {
    if (evaluate(assertion.condition, point) != 1) messages.insert(assertion.message);
  }
  return messages;
}

void check_same_structure(const FlatModel& model, const FlatModel& inlined) {
  REQUIRE(model.equations.size() == inlined.equations.size());
  for (std::size_t k = 0; k < model.equations.size(); ++k) {
    const std::vector<Expr> atoms = atoms_in(model.equations[k].right);
    CHECK(std::ranges::is_permutation(atoms, atoms_in(inlined.equations[k].right)));
  }
  for (std::size_t k = 0; k < model.variables.size(); ++k)
    CHECK(model.declaration_of(model.variables[k]).role == inlined.declaration_of(inlined.variables[k]).role);
}

/// Compares the model with kept calls, and its expansion, to the inlined one. Returns the first.
FlatModel check_like_inlined(const std::string& functions, const std::string& body) {
  CAPTURE(body);
  const std::string source = concat(functions, " model M input Real x, z; ", body, " end M;");
  const FlatModel inlined = flat_with(Calls::inlined, source);
  FlatModel kept = flat_with(Calls::kept, source);
  const FlatModel expanded = with_calls_expanded(kept);
  CHECK(count_in(inlined, Op::call) + count_in(expanded, Op::call) == 0);
  CHECK((count_in(expanded, Op::loop) == 0) == (count_in(inlined, Op::loop) == 0));
  for (const FlatModel* model : {&std::as_const(kept), &expanded}) {
    check_same_structure(*model, inlined);
    for (const double x : {-1.5, 0.0, 0.3, 2.5}) {
      CAPTURE(x);
      const Point point = given_values(inlined, parse_settings(inlined, Texts{concat("x=", x), "z=0.7"}));
      CHECK(violated_at(*model, point) == violated_at(inlined, point));
      const std::vector<double> expected = values_and_slopes(inlined, point);
      const std::vector<double> found = values_and_slopes(*model, point);
      for (std::size_t k = 0; k < expected.size(); ++k) {
        CAPTURE(k);
        if (std::isfinite(expected[k])) CHECK(found[k] == Approx(expected[k]).epsilon(1e-9).margin(1e-12));
      }
    }
  }
  for (int k = 0; k < Graph::current().definition_count(); ++k) {
    const FunctionDefinition& definition = Graph::current().definition(k);
    for (const Expr result : definition.results)
      CHECK(std::ranges::is_permutation(slice_of(result).leaves, definition.inputs));
  }
  return kept;
}

/// Of the function that the first equation calls.
std::vector<Expr> loops_of_first_call(const FlatModel& model) {
  return find_all(definition_of(find_all(sides_of(model.equations), Op::call).at(0)).results, Op::loop);
}

}  // namespace

TEST_CASE("a for loop in a kept function stays a loop, and expands to what inlining gives") {
  const ScopedGraph graph;
  const FlatModel kept = check_like_inlined(enthalpy, "Real y = enthalpy(100*x + z);");
  CHECK(to_modelica(kept, kept.equations[0].right) == "enthalpy(100*x + z)");
  const FunctionDefinition& definition = definition_of(kept.equations[0].right[0]);
  CHECK(definition.description == "Many terms");
  CHECK(definition.line == 2);
  CHECK(definition.input_names == Texts{"T"});
  CHECK(definition.result_names == Texts{"h"});
  const WhileLoop loop = parts_of(loops_of_first_call(kept).at(0));
  REQUIRE(counter_of(loop));
  CHECK(counter_of(loop)->last == 40);
  CHECK(Graph::current().name_of_local(loop.locals[counter_of(loop)->local].index()) == "k");

  const std::string source = enthalpy + "model M input Real x; Real y = enthalpy(x); end M;";
  const FlatModel expanded = with_calls_expanded(flat_with(Calls::kept, source));
  CHECK(count_in(expanded, Op::loop) == 0);
  CHECK(expanded.equations[0].right == flat_with(Calls::inlined, source).equations[0].right);
}

TEST_CASE("many calls cost one elaboration") {
  const ScopedGraph graph;
  const FlatModel model = flat_with(Calls::kept, enthalpy + "model M Real T[500], h[500] = enthalpy(T); end M;");
  CHECK(count_in(model, Op::call) == 500);
  CHECK(Graph::current().definition_count() == 1);
  // Each elaboration makes locals: the input, and then k and h.
  CHECK(Graph::current().new_local("").index() == -4);
}

TEST_CASE("instances of a class share the functions that it declares") {
  const ScopedGraph graph;
  check_like_inlined(concat("model Cell ", enthalpy, " input Real T; Real h = enthalpy(T); end Cell;"),
                     "Cell a(T = x), b(T = z);");
  CHECK(Graph::current().definition_count() == 1);
}

TEST_CASE("kept calls take and give records and arrays") {
  const ScopedGraph graph;
  const FlatModel kept = check_like_inlined(enthalpy + R"(
    record State Real p, T; Real w[2]; Integer phase; end State;
    function update input State s; input Real c[:]; output State t; output Real norm = 0;
    algorithm
      t := s;
      for k in 2:2:12 loop t.p := t.p + sin(k*s.p); t.w[1] := t.w[1]*cos(s.T/k); end for;
      for k in 1:size(c, 1) loop norm := norm + c[k]*enthalpy(s.T*k); end for;
    end update;)",
                                            R"(State s; Real n;
    equation (s, n) = update(State(x, z, {x, z}, 2), {1, 0, x, 3, 4, 5, 6, 7});)");
  CHECK(count_in(kept, Op::call) == 3);
}

TEST_CASE("a result does not depend on a first value that its loop overwrites") {
  const ScopedGraph graph;
  const FlatModel kept = check_like_inlined(R"(
    function f input Real a, b; output Real y = b; protected Real t = b;
    algorithm for k in 1:5 loop y := sin(t); t := a^k; end for; end f;)",
                                            "Real y = f(x, z);");
  CHECK(to_modelica(kept, kept.equations[0].right) == "f(x)");
}

TEST_CASE("calls and loops nest") {
  const ScopedGraph graph;
  const FlatModel kept = check_like_inlined(enthalpy + R"(
    function root input Real a; output Real r = a + 1;
    algorithm while abs(r*r - a) > 1e-14*a loop r := (r + a/r)/2; end while; end root;
    function mix input Real a, b; output Real y = 0;
    algorithm
      for i in 5:-1:1 loop
        for j in 1:i loop y := y + a^j/(i + j); end for;
        y := root(1 + y^2) + b*enthalpy(a + i);
      end for;
    end mix;)",
                                            "Real y = mix(x, z), w = root(root(2 + x^2));");
  CHECK(loops_of_first_call(kept).size() == 2);
}

TEST_CASE("a kept loop can be left early") {
  const ScopedGraph graph;
  const FlatModel kept = check_like_inlined(R"(
    function stops input Real a; output Real y = a;
    algorithm for k in 1:8 loop y := y + a*a/k; if y > 3 then break; end if; end for; y := 2*y; end stops;
    function leaves input Real a; output Real y = a;
    algorithm
      if a < -1 then return; end if;
      for k in 1:8 loop y := y*a + k; if y > 20 then return; end if; end for;
      y := -y;
    end leaves;)",
                                            "Real y = stops(x), w = leaves(x);");
  CHECK(count_in(kept, Op::call) == 2);
  CHECK(!counter_of(parts_of(loops_of_first_call(kept).at(0))));
}

TEST_CASE("the assertions of a kept function hold under the caller's guard") {
  const ScopedGraph graph;
  const FlatModel kept = check_like_inlined(R"(
    function f input Real a, limit; output Real y = 0;
    algorithm
      assert(a < limit, "above " + String(limit));
      if a < 1 then
        for k in 1:6 loop y := y + a*k; assert(abs(y) < 5, "too large"); end for;
      end if;
    end f;
    function g input Real a; output Real y = 0;
    algorithm for k in 1:6 loop y := y + a; assert(y < 9, "pass " + String(k)); end for; end g;)",
                                            "Real u = if x > 0 then f(x, 2) else 0, v = g(x);");
  CHECK(count_in(kept, Op::call) == 1);
}

TEST_CASE("a kept while loop is not run in a branch that is not taken") {
  const ScopedGraph graph;
  const FlatModel kept = check_like_inlined(R"(
    function scaled input Real a; output Real y = a; algorithm while y < 1 loop y := 2*y; end while; end scaled;)",
                                            "Real y = if noEvent(x > 0) then scaled(x) else 0;");
  const Expr call = find_all(sides_of(kept.equations), Op::call).at(0);
  CHECK(definition_of(call).input_names == Texts{"a", "is_reached"});
}

TEST_CASE("a slope that a loop begins as zero makes no NaN") {
  const ScopedGraph graph;
  const FlatModel kept = flat_with(Calls::kept, R"(
    function f input Real a; output Real y = 0; algorithm for k in 1:60 loop y := sqrt(y) + a; end for; end f;
    model M input Real x(start = 2); Real y = f(x); end M;)");
  CHECK(evaluate(derivative(kept.equations[0].right, symbol(0)), given_values(kept, {})) == Approx(4.0 / 3));
}

TEST_CASE("parameters shape a kept function as they shape an inlined one") {
  const ScopedGraph graph;
  const std::string functions = R"(
    function series input Real a; input Integer n; input Real c = 1; output Real y = 0;
    algorithm for k in 0:n loop y := y + c*a^k; end for; end series;
    function rounded input Real a, n; output Real y = 0;
    algorithm for k in 1:integer(n) loop y := y + a^k; end for; end rounded;)";
  const FlatModel kept = check_like_inlined(functions, R"(
    parameter Integer n = 7; parameter Real p = 6.5, q = 3;
    function scaled = series(c = q);
    Real u = series(x, n), v = rounded(x, p), w = rounded(x, 8.5), s = scaled(x, 5), t = series(x, 5, 0);)");
  CHECK(count_in(kept, Op::call) == 3);
}

TEST_CASE("what does not fit a definition is inlined") {
  const ScopedGraph graph;
  const FlatModel kept = check_like_inlined(R"(
    function small input Real a; output Real y = 0; algorithm for k in 1:4 loop y := y + a^k; end for; end small;
    function power input Real a, n; output Real y; algorithm y := if n < 1 then 1 else a*power(a, n - 1); end power;
    partial function Curve input Real a; output Real y; end Curve;
    function area input Curve f; input Real a; output Real y = 0;
    algorithm for k in 1:9 loop y := y + f(a*k); end for; end area;
    function unsure input Real a; output Real y = 0;
    algorithm for k in 1:9 loop y := y + a*Settle.between(1, 2); end for; end unsure;)",
                                            R"(parameter Real p = 3;
    Real u = small(x), v = power(x, p), w = area(small, x), s = unsure(x);)");
  CHECK(count_in(kept, Op::call) == 0);
  CHECK(count_in(kept, Op::between) == 9);
}

TEST_CASE("errors are the same when calls are kept") {
  for (const char* statement : {"y := y + a;", "y := v[k];", "y := a*sqrt(-k);", "y := b;"}) {
    const std::string source = concat("function f input Real a; output Real y; protected Real v[3] = {a, a, a}; ",
                                      "algorithm for k in 1:6 loop ", statement,
                                      " end for; end f; model M input Real x; Real y = f(x); end M;");
    const ScopedGraph graph;
    const auto error_with = [&](Calls calls) {
      try {
        flat_with(calls, source);
      } catch (const InputError& error) {
        return concat(error.diagnostics()[0].place.column, error.diagnostics()[0].message);
      }
      return std::string();
    };
    CHECK(!error_with(Calls::inlined).empty());
    CHECK(error_with(Calls::kept) == error_with(Calls::inlined));
  }
}

TEST_CASE("a total is conserved across a kept call") {
  const ScopedGraph graph;
  const FlatModel model = flat_with(Calls::kept, enthalpy + R"(
    model M Real a(start = 1), b(start = 2); equation der(a) = -enthalpy(a - b); der(b) = 2*enthalpy(a - b); end M;)");
  CHECK(conserved_totals(model).size() == 1);
}

}  // namespace settle
