#include <catch2/catch.hpp>

#include "tests/common/flat_text.h"

namespace settle {

TEST_CASE("what the language forbids is refused with its reason") {
  const auto [body, reason] = GENERATE(table<std::string, std::string>({
      {"Real Integer = 1;", "'Integer' is a built-in type"},
      {"type E = enumeration(a, b, a); E e = E.a;", "the literal 'a' is declared twice"},
      {"record R Real x; equation x = 1; end R; R r;", "a record cannot have equations"},
      {"record R input Real x; end R; R r;", "a member of a record cannot be an input"},
      {"connector C protected Real x; end C; C c;", "a member of a connector cannot be protected"},
      {"model A Real x; end A; record R extends A; end R; R r;", "a record cannot extend a model"},
      {"model A Real x = 1; end A; parameter A a;", "'a' is a model or a block"},
      {"connector C Real v; flow Integer i; end C; C c;", "'i' is a flow, so it must be Real"},
      {"function f output Real y = z; Real z = 1; end f; Real x = f();", "'z' is public"},
      {"model A Real x, y; end A; model B Real x; end B; model H replaceable A a; end H; H h(redeclare B a);",
       "'B' cannot stand for 'A': it has no public 'y'"},
      {"replaceable type T = Integer constrainedby Real; T t = 1;", "it is Integer, not Real"},
      {"model A outer Real g = 1; end A; inner Real g = 2; A a;", "'g' is outer, so it cannot be modified"},
      {"model A outer Real g[2]; end A; inner Real g[3] = {1, 2, 3}; A a;", "does not fit this one: it is Real[3]"},
      {"connector Out = output Real; block B Out y = 1; end B; B a, b; equation connect(a.y, b.y);",
       "two sources of a signal, 'a.y' and 'b.y'"},
      {"type E = enumeration(a, b); Real x[E] = {1, 2}; Real y = x[1];", "is indexed by an enumeration"},
      {"discrete Real x = 2*time;", "can change it between events"},
      {"Real x = sqrt(-4);", "sqrt() has no value at -4"},
      {"Real x[2], y[3]; equation for i loop x[i] = y[i]; end for;", "differ in size"},
      {"Real x; equation for i loop x = i; end for;", "'i' has no range"},
      {"Real x = 1; Integer n = cardinality(x);", "'x' is not a connector"},
      {"partial function F end F; function g input F f; output Real y = 1; end g; record R end R; Real x = g(R());",
       "'f' must be a function"},
  }));
  CAPTURE(body);
  const Texts errors = errors_of("model M " + body + " end M;");
  REQUIRE(!errors.empty());
  CHECK_THAT(errors[0], Catch::Contains(reason));
}

TEST_CASE("what only looks forbidden is accepted") {
  const std::string body =
      GENERATE("partial model Icon end Icon; record R extends Icon; Real x = 1; end R; R r;",
               "model A Real x = 1; end A; model B Real x = 2, y = 3; end B;"
               "model H replaceable B a constrainedby A; end H; H h(redeclare A a);",
               "connector In = input Real; block B In u; protected In v; equation connect(u, v); end B; B b(u = 1);",
               "type V = Real[2]; replaceable type T = V[1] constrainedby V; T t = {{1, 2}};",
               "Real x = if time < 0 then sqrt(-1) else 1;", "Real x[Boolean] = {1, 2}; Real y = x[end] + x[false];",
               "Real held; discrete Real twice = 2*held; equation when time > 1 then held = time; end when;");
  CAPTURE(body);
  CHECK(errors_of("model M " + body + " end M;").empty());
}

TEST_CASE("initial() joined by 'or' is warned of") {
  CHECK(
      FlatText("model M Real x; equation when initial() or time > 1 then x = 1; end when; end M;").warnings().size() ==
      1);
}

TEST_CASE("a Boolean that changes without an event is warned of") {
  CHECK(FlatText("model M Boolean late = noEvent(time > 1); end M;").warnings().size() == 1);
  CHECK(FlatText("model M Boolean late = time > 1; Integer n = div(integer(time), 2); end M;").warnings().empty());
}

}  // namespace settle
