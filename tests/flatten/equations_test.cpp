#include <catch2/catch.hpp>

#include "runtime/expression/walk.h"
#include "tests/common/flat_text.h"

namespace settle {
namespace {

using Numbers = std::vector<double>;

std::size_t count_in_equations(const FlatText& flat, Op op) {
  std::vector<Expr> sides;
  for (const Equation& equation : flat.model().equations) sides.push_back(equation.right);
  return find_all(sides, op).size();
}

}  // namespace

TEST_CASE("array expressions") {
  const auto [formula, expected] = GENERATE(table<std::string, Numbers>({
      {"A*v", {9, 21}},
      {"{1, -1}*A", {-3, -3, -3}},
      {"A[:, 2]", {2, 5}},
      {"v[end:-1:2]", {3, -1}},
      {"v .* A[1, :] .+ 1", {3, -1, 10}},
      {"cat(1, linspace(0, 1, 3), fill(7.0, 2))", {0, 0.5, 1, 7, 7}},
      {"vector(([A; {7}, 8, 9])[:, {3}])", {3, 6, 9}},
      {"((A*transpose(A))^2)[1]", {1220, 2912}},
      {"({10*i + j for i in 1:3, j in 1:2})[2]", {12, 22, 32}},
      {"sum(i*A[i] for i in 1:2)", {9, 12, 15}},
      {"{v*v, sum(A), product(v), max(v), min(A), min(2, 1.5), size(A, 2), ndims(A)}", {14, 21, -6, 3, 1, 1.5, 3, 2}},
      {"cross(v, {1, 0, 0})", {0, 3, 1}},
      {"(outerProduct(v, {1, 2}))[3] + (diagonal({1, 2}))[2] + (symmetric([1, 2; 9, 3]))[2]", {5, 11}},
      {"abs(v)", {2, 1, 3}},
      {"{div(-7, 2), mod(-7, 2), rem(-7, 2), integer(-3.5), 7/2}", {-3, 1, -1, -4, 3.5}},
      {"{size(0:0.1:0.3, 1), size(3:2, 1), semiLinear(-3, 2, 5)}", {4, 0, -15}},
  }));
  CAPTURE(formula);
  const FlatText flat("model M parameter Real A[2, 3] = [1, 2, 3; 4, 5, 6], v[:] = {2, -1, 3}; Real x[:] = " + formula +
                      "; end M;");
  CHECK(flat.values("x") == expected);
}

TEST_CASE("enumerations and Booleans are dimensions and subscripts") {
  const std::string source = R"(
    model M
      type Gear = enumeration(low, middle, high);
      parameter Gear gear = Gear.middle;
      parameter Real ratio[Gear] = {3, 2, 0.5}, gain[Boolean] = {1, 10};
      input Gear lever(start = Gear.low);
      Real fixed = ratio[gear], moving = ratio[lever]*gain[lever > Gear.low], total = sum(Integer(g) for g in Gear);
    end M;)";
  const FlatText flat(source);
  CHECK(flat.value("fixed") == 2);
  CHECK(flat.value("moving") == 3);
  CHECK(flat.value("moving", {"lever=high"}) == 5);
  CHECK(flat.value("total") == 6);
  CHECK(FlatText(source, {{"gear", "high"}}).value("fixed") == 0.5);
}

TEST_CASE("a parameter is structural only if its value is needed") {
  const std::string source = R"(
    model M
      parameter Integer half = 1, n = 2*half, teeth = 3;
      parameter Boolean free = true, second = false, evaluated = true annotation(Evaluate = true);
      parameter Real side = 2, lone[1] = {5};
      final parameter Real area = side^2;
      Real x[n] = fill(if free then area*teeth else 0, n);
      Real y = if second then lone[2] else lone[1];
    end M;)";
  const FlatText flat(source, {{"teeth", "9"}});
  for (const char* name : {"half", "n", "second", "evaluated"}) CHECK(flat.role(name) == Role::structural);
  for (const char* name : {"teeth", "free", "side"}) CHECK(flat.role(name) == Role::parameter);
  CHECK(flat.role("area") == Role::constant);
  CHECK(flat.values("x") == Numbers{12, 12});
  CHECK(flat.value("x[1]", {"side=3"}) == 27);
  CHECK(flat.value("y") == 5);
  CHECK(FlatText(source, {{"half", "2"}}).values("x").size() == 4);
  const FlatText direct(source, {{"n", "3"}});
  CHECK(direct.values("x").size() == 3);
  CHECK(direct.role("half") == Role::parameter);
  CHECK_THROWS_AS(FlatText(source, {{"n", "2.5"}}), UsageError);
  CHECK_THROWS_AS(FlatText(source, {{"n", "2:3"}}), UsageError);
}

TEST_CASE("an uncertain parameter never decides the structure") {
  const std::string equations = "Real x; equation if c > 1 then x = 1; else x = 2; end if; end M;";
  CHECK(FlatText("model M parameter Real c = 2;" + equations).equations() == Texts{"x = 1"});
  CHECK(FlatText("model M parameter Real c = 2;" + equations, {{"c", "0:3"}}).role("c") == Role::parameter);
  CHECK(FlatText("model M parameter Real c = Settle.between(0, 3);" + equations).equations() ==
        Texts{"x = if c > 1 then 1 else 2"});
}

TEST_CASE("each element's Settle.between is its own unknown") {
  const FlatText flat(R"(
    model P parameter Real c = 0; end P;
    model Q P p[2]; end Q;
    model M
      parameter Real a[2] = fill(Settle.between(0, 1), 2), b[2] = Settle.between({0, 0}, 1);
      P p[2](each c = Settle.between(0, 1));
      Q q(each p.c = Settle.between(0, 1));
      Real x[2](each start = Settle.between(0, 1)) = {Settle.increasing(a[1], 0, 1), Settle.decreasing(a[1], 0, 1)};
    end M;)");
  std::vector<Expr> given;
  for (const Variable& variable : flat.model().variables)
    given.push_back(variable.value.exists() ? variable.value : variable.start);
  CHECK(find_all(given, Op::between).size() == 10);
  CHECK(count_in_equations(flat, Op::increasing) == 1);
  CHECK(count_in_equations(flat, Op::decreasing) == 1);
}

TEST_CASE("the branches of an if-equation are paired by their left sides") {
  const FlatText flat(R"(
    model M input Real u; Real a, b;
    equation
      if u > 0 then a = 1; b = 2; assert(u < 5, "u is " + String(u)); else b = 3; a = 4; end if;
    end M;)");
  CHECK(flat.equations() == Texts{"a = if u > 0 then 1 else 4", "b = if u > 0 then 2 else 3"});
  CHECK(flat.violated().empty());
  CHECK(flat.violated({"u=6"}) == Texts{"u is {u}"});
}

TEST_CASE("only relations on continuous values, outside noEvent and functions, make events") {
  const FlatText flat(R"(
    function f input Real x; output Real y = if x > 1 then x else 0; end f;
    model M
      parameter Real p = 1;
      Real a = f(time), b = noEvent(if time > 2 then 1 else 0), c = smooth(0, if time > 3 then time else 3);
      Real d = if p > 4 then 1 else 0, e = if time > 5 then 1 else 0;
    end M;)");
  CHECK(count_in_equations(flat, Op::event) == 2);
}

TEST_CASE("when-clauses hold their variables between events") {
  const FlatText flat(R"(
    model M Real h, held; Integer n, m;
    equation
      der(2*h) = 1;
      when {h > 1, initial()} then held = h; n = 1;
      elsewhen sample(0, 1) then n = pre(n) + 1; held = 0; reinit(h, 0); terminate("done");
      end when;
    algorithm
      when h > 2 then m := m + 1; end when;
    end M;)");
  CHECK(flat.equations() ==
        Texts{"2*der(h) = 1", "held = if edge(h > 1) or initial() then h else if sample(0, 1) then 0 else pre(held)",
              "n = if edge(h > 1) or initial() then 1 else if sample(0, 1) then pre(n) + 1 else pre(n)",
              "m = if edge(h > 2) then pre(m) + 1 else pre(m)"});
  CHECK(flat.role("held") == Role::discrete);
  REQUIRE(flat.model().reinits.size() == 1);
  CHECK(flat.text(flat.model().reinits[0].condition) == "not (edge(h > 1) or initial()) and sample(0, 1)");
  CHECK(flat.model().terminations.size() == 1);
}

TEST_CASE("what depends on a parameter with fixed = false is left to the initial equations") {
  const FlatText flat("model M parameter Real b = 2*a, a(fixed = false); initial equation a = 3; end M;");
  CHECK(flat.role("b") == Role::initial_parameter);
  REQUIRE(flat.model().initial_equations.size() == 2);
  CHECK(flat.text(flat.model().initial_equations[1].right) == "2*a");
}

TEST_CASE("one source equation has one origin, on one line") {
  const FlatText flat(R"(model P Real x[2];
equation
  for i in 1:2 loop
    x[i] = // why
      /* not */ i "described";
  end for;
end P;
model M P p[2]; end M;)");
  CHECK(flat.equations() == Texts{"p[1].x[1] = 1", "p[1].x[2] = 2", "p[2].x[1] = 1", "p[2].x[2] = 2"});
  for (const Equation& equation : flat.model().equations) REQUIRE(equation.origin == 0);
  CHECK(flat.model().origins[0].text == "x[i] = i");
  CHECK(flat.model().origins[0].place.line == 4);
}

TEST_CASE("annotations choose the tearing and describe the experiment") {
  const FlatText flat(R"(
    model M Real x annotation(__Settle(tear = true, method = "bracketing"));
      annotation(experiment(StopTime = 2*5, Tolerance = 1e-8));
    end M;)");
  CHECK(flat.model().declarations[0].tearing == Tearing::always);
  CHECK(flat.model().declarations[0].method == LoopMethod::bracketing);
  CHECK(flat.model().experiment.stop_time == 10);
  CHECK(flat.model().experiment.tolerance == 1e-8);
  CHECK_FALSE(flat.model().experiment.start_time);
}

}  // namespace settle
