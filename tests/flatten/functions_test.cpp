#include <catch2/catch.hpp>
#include <cmath>

#include "runtime/support/text.h"
#include "tests/common/flat_text.h"

namespace settle {
namespace {

/// Checks `call` of `x` against `expected`, both when x is known only at run time and when it is a constant.
void check_call(const std::string& functions, const std::string& call,
                const std::vector<std::pair<double, double>>& expected) {
  const FlatText open(concat(functions, "model M input Real x; Real y = ", call, "; end M;"));
  for (const auto& [x, y] : expected) {
    CAPTURE(call, x);
    CHECK(open.value("y", {concat("x=", x)}) == Approx(y));
    const FlatText known(
        concat(functions, "package P constant Real x = ", x, "; model M Real y = ", call, "; end M; end P;"));
    CHECK(known.value("y") == Approx(y));
  }
}

}  // namespace

TEST_CASE("arguments go by position, by name or by default") {
  const std::string line = R"(
    function line input Real x, slope = 2, offset = 10*slope; output Real y;
    algorithm y := slope*x + offset; end line;
    function steep = line(slope = 100);)";
  check_call(line, "line(x) + line(x, 3)", {{1, 55}});
  check_call(line, "line(offset = 5, x = x)", {{1, 7}});
  check_call(line, "steep(x)", {{1, 1100}});
  check_call(line, "sum(line({x, 2*x}, offset = 0))", {{1, 6}});
}

TEST_CASE("return and break leave a while loop") {
  const std::string halve = R"(
    function halve input Real x; input Integer limit = 100; output Real rest; output Integer count;
    algorithm
      rest := x; count := 0;
      if x < 0 then return; end if;
      while rest >= 1 loop
        if count == limit then break; end if;
        if rest == 7 then rest := -1; return; end if;
        rest := rest/2; count := count + 1;
      end while;
      rest := rest + 100;
    end halve;
    function passes input Real x; output Integer n; algorithm (, n) := halve(x); end passes;)";
  check_call(halve, "halve(x)", {{40, 100.625}, {-3, -3}, {0.5, 100.5}, {28, -1}});
  check_call(halve, "halve(x, 2)", {{40, 110}});
  check_call(halve, "passes(x)", {{40, 6}, {28, 2}});
}

TEST_CASE("a table is searched with a break or with a subscript found at run time") {
  const std::string tables = R"(
    function byBreak input Real x, t[:]; output Real y = -1;
    algorithm
      for i in 1:size(t, 1) loop
        if x < t[i] then y := t[i]; break; end if;
      end for;
      y := 2*y;
    end byBreak;
    function byWhile input Real x, t[:]; output Real y; protected Integer i = 1; Real hits[size(t, 1)];
    algorithm
      for k in 1:size(hits, 1) loop hits[k] := 0; end for;
      while i < size(t, 1) and x >= t[i] loop i := i + 1; end while;
      hits[i] := 1;
      y := hits*t;
    end byWhile;)";
  check_call(tables, "byBreak(x, {1, 5, 9})", {{0, 2}, {3, 10}, {7, 18}, {10, -2}});
  check_call(tables, "byWhile(x, {1, 5, 9})", {{0, 1}, {3, 5}, {10, 9}});
}

TEST_CASE("loops whose passes are known only at run time nest") {
  const std::string loops = R"(
    function triangles input Integer n; output Integer total = 0;
    algorithm for i in n:-1:1, j in 1:i loop total := total + j; end for; end triangles;
    function root input Real a; output Real r = a; protected Real last;
    algorithm
      while true loop
        last := r; r := (r + a/r)/2;
        if abs(r - last) < 1e-9 then break; end if;
      end while;
    end root;)";
  check_call(loops, "triangles(integer(x))", {{0, 0}, {1, 1}, {4, 20}});
  check_call(loops, "if x > 0 then root(x) else 0", {{2, std::sqrt(2.0)}, {-2, 0}});
}

TEST_CASE("a function's arrays may grow, and its records are assigned member by member") {
  const std::string functions = R"(
    record Point Real x, y[2]; end Point;
    function moved input Real x; output Point p[2];
    algorithm p.x := {1, 2}; p[2].y[1] := x; if x > 5 then p[2] := Point(7, {8, 9}); end if; end moved;
    function second input Point p[:]; output Real y = 100*p[2].x + p[end].y[1]; end second;
    function powers input Real x; output Real v[:];
    algorithm for i in 1:3 loop v := cat(1, v, {x^i}); end for; end powers;)";
  check_call(functions, "second(moved(x))", {{3, 203}, {6, 708}});
  check_call(functions, "sum(powers(x))", {{2, 14}});
}

TEST_CASE("the parameters that count a function's loops or end its recursion become structural") {
  const std::string source = R"(
    function factorial input Integer n; output Integer f; algorithm f := if n == 0 then 1 else n*factorial(n - 1); end factorial;
    function series input Integer n; input Real x; output Real s = 0;
    algorithm for i in 1:n loop s := s + x/i; end for; end series;
    model M parameter Integer a = 5, b = 2; parameter Real c = 2; Real x = factorial(a), y = series(b, c); end M;)";
  const FlatText flat(source);
  CHECK(flat.value("x") == 120);
  CHECK(flat.value("y", {"c=4"}) == 6);
  CHECK(flat.role("b") == Role::structural);
  CHECK(FlatText(source, {{"a", "0"}}).value("x") == 1);
}

TEST_CASE("an assertion in a function counts only on the paths that reach it") {
  const FlatText flat(R"(
    function f input Real x; output Real y = x;
    algorithm
      if x < 0 then return; end if;
      assert(x > 1, "small");
      while y > 10 loop y := y - 10; assert(y <> 13, "unlucky"); end while;
    end f;
    model M input Real x; Real y = if x < 100 then f(x) else 0; end M;)");
  CHECK(flat.violated({"x=-1"}).empty());
  CHECK(flat.violated({"x=0.5"}) == Texts{"small"});
  CHECK(flat.violated({"x=34"}).empty());
  CHECK(flat.violated({"x=33"}) == Texts{"unlucky"});
  CHECK(flat.violated({"x=133"}).empty());
}

TEST_CASE("an algorithm section gives one equation for each variable that it assigns") {
  const FlatText flat(R"(
    record R Real a, b; end R;
    model Part Real u; end Part;
    model M input Real x; Real y(start = 7); R r(b = 3); Part part[2];
    algorithm
      if x > 0 then y := 1; end if;
      r.a := y + r.b;
      for i in 1:2 loop part[i].u := i*r.a; end for;
    end M;)");
  CHECK(flat.equations().size() == 5);
  CHECK(flat.value("part[2].u") == 20);
  CHECK(flat.value("part[2].u", {"x=1"}) == 8);
}

TEST_CASE("external functions of C's mathematics become operations") {
  check_call(R"(
    function power input Real a, b; output Real y; external "C" y = pow(b, a); end power;
    function fabs input Real x; output Real y; external "C"; end fabs;)",
             "power(3, x) + fabs(x)", {{-2, -6}});
}

}  // namespace settle
