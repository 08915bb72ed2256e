#include <catch2/catch.hpp>

#include "runtime/expression/walk.h"
#include "tests/common/flat_text.h"

namespace settle {

TEST_CASE("rounding makes events wherever a relation would") {
  const auto [formula, events] = GENERATE(table<std::string, std::size_t>({{"floor(time)", 1},
                                                                           {"ceil(time)", 1},
                                                                           {"integer(time)", 1},
                                                                           {"mod(time, 2)", 1},
                                                                           {"div(time, 2)", 3},
                                                                           {"rem(time, 2)", 3},
                                                                           {"noEvent(mod(time, 2))", 0},
                                                                           {"floor(p)", 0}}));
  CAPTURE(formula);
  const FlatText flat("model M parameter Real p = 1.5; Real x = " + formula + "; end M;");
  CHECK(find_all({&flat.model().equations.at(0).right, 1}, Op::event).size() == events);
}

TEST_CASE("a loop without a range runs through the arrays that it indexes") {
  const FlatText flat(R"(model M
  type Side = enumeration(left, right);
  parameter Real a[3] = {1, 2, 4};
  Real x[3, Side], total = sum(a[i]^2 for i);
equation
  for i, side loop x[i, side] = a[i]*Integer(side); end for;
end M;)");
  CHECK(flat.values("x") == std::vector<double>{1, 2, 2, 4, 4, 8});
  CHECK(flat.value("total") == 21);
}

TEST_CASE("a function is an argument, with some inputs bound") {
  const FlatText flat(R"(model M
  partial function Curve input Real x; output Real y; end Curve;
  function cube extends Curve; algorithm y := x*x*x; end cube;
  function line input Real slope, x; output Real y = slope*x; end line;
  function rise input Real to; input Curve f = cube; output Real y = f(to) - f(1); end rise;
  function twice input Curve f; output Real y = 2*rise(3, f); end twice;
  parameter Real k = 5;
  Real a = rise(2), b = twice(cube), c = twice(function line(slope = k));
end M;)");
  CHECK(flat.value("a") == 7);
  CHECK(flat.value("b") == 52);
  CHECK(flat.value("c", {"k=6"}) == 24);
}

TEST_CASE("cardinality counts the connections made further out") {
  const FlatText flat(R"(model M
  connector In = input Real;
  connector Out = output Real;
  block B In u; Out y = 1; Integer n = cardinality(y); equation if cardinality(u) == 0 then u = 7; end if; end B;
  B b[3], gone if false;
equation
  for i in 2:3 loop connect(b[1].y, b[i].u); end for;
  connect(b[1].y, gone.u);
end M;)");
  CHECK(flat.value("b[1].n") == 2);
  CHECK(flat.value("b[2].n") == 0);
  CHECK(flat.value("b[1].u") == 7);
  CHECK(flat.value("b[3].u") == 1);
}

TEST_CASE("a String takes its value from an equation") {
  const FlatText flat(R"(model M
  String s;
  Boolean on = true;
equation
  assert(s == "ab", "right");
  assert(String(on) == "false", "wrong " + s);
  s = "a" + "b";
end M;)");
  CHECK(flat.violated() == Texts{"wrong ab"});
}

}  // namespace settle
