#include <catch2/catch.hpp>

#include "tests/common/flat_text.h"

namespace settle {
namespace {

const std::string gibbs =
    "function g input Real p, T; output Real y; algorithm assert(T > 0, \"too cold\"); y := p^2*T^3; end g;"
    "function g_T = der(g, T);";

std::string model_around(const std::string& body) { return "model M " + body + " end M;"; }

}  // namespace

TEST_CASE("a function defined by der() is the partial derivative") {
  const FlatText flat(model_around(gibbs + R"(
    function g_pTT = der(g, p, T, T);
    function g_Tp = der(g_T, p);
    function short = g_T;
    function long extends g_T; end long;
    parameter Real p = 3, T = 2;
    Real first = g_T(p, T), third = g_pTT(p, T), mixed = g_Tp(p, T), same = g_T(T, T), constants = g_T(3, 2);
    Real renamed = short(p, T) + long(T = T, p = p);)"));
  CHECK(flat.value("first") == 9 * 3 * 4);
  CHECK(flat.value("third") == 6 * 6 * 2);
  CHECK(flat.value("mixed") == 6 * 3 * 4);
  CHECK(flat.value("same") == 4 * 3 * 4);
  CHECK(flat.value("constants") == 9 * 3 * 4);
  CHECK(flat.value("renamed") == 2 * 9 * 3 * 4);
  CHECK(flat.violated().empty());
  CHECK_THAT(flat.violated({"T=-1"}), Catch::VectorContains<std::string>("too cold"));
}

TEST_CASE("a String gets its value from the equations or the algorithm of its class") {
  const std::string section =
      GENERATE(R"(equation for i in 1:2 loop if x > i then s[i] = "above"; else s[i] = "below"; end if; end for;)",
               R"(algorithm for i in 1:2 loop s[i] := "below"; if x > i then s[i] := "above"; end if; end for;)");
  const FlatText flat(model_around(
      R"(parameter Real p = 1.5; Real x = p; String s[2]; Boolean first = s[1] == "above", second = s[2] == "above";)" +
      section));
  CHECK(flat.equations().size() == 3);
  CHECK(flat.value("first") == 1);
  CHECK(flat.value("second") == 0);
  CHECK(flat.value("second", {"p=3"}) == 1);
}

TEST_CASE("String() takes a format") {
  const auto [call, text] = GENERATE(table<std::string, std::string>({
      {R"(String(5.2353535345, format = "8.3f"))", "   5.235"},
      {R"(String(6565.35, format = "+.0e"))", "+7e+03"},
      {R"(String(255, format = "04x"))", "00ff"},
  }));
  CHECK(FlatText(model_around("Boolean same = " + call + " == \"" + text + "\";")).value("same") == 1);
}

TEST_CASE("an outer constant in a package finds the inner one around the package's model") {
  const FlatText flat(model_around(R"(
    model A package P outer constant Integer n; end P; Integer k = P.n; end A;
    model B inner constant Integer n = 10; A a; end B;
    B b, c(n = 20);)"));
  CHECK(flat.value("b.a.k") == 10);
  CHECK(flat.value("c.a.k") == 20);
}

TEST_CASE("initial() acts at the start only where it is the condition itself") {
  const auto equation_under = [](const std::string& condition) {
    return FlatText(model_around("function f input Boolean a; output Boolean b = a; end f; Real x; equation when " +
                                 condition + " then x = 2; end when;"))
        .equations()
        .at(0);
  };
  CHECK(equation_under("f(initial())") == "x = pre(x)");
  CHECK(equation_under("{f(initial()), time > 1}") == equation_under("time > 1"));
  CHECK_THAT(equation_under("{initial(), time > 1}"), Catch::Contains("initial()"));
}

TEST_CASE("a quoted name is the same with and without needless backslashes") {
  const std::string name = GENERATE(R"('a\"b\?')", R"('a"b?')");
  CHECK(FlatText(R"(model 'a\"b\?' Real x = 1; end 'a\"b\?'; model Other end Other;)", {}, name).value("x") == 1);
}

TEST_CASE("a record that extends an operator record has its members, and a warning") {
  const FlatText flat(model_around(R"(
    package A operator record C Real re, im; end C; end A;
    package B extends A; end B;
    record Weighted extends B.C; Real weight; end Weighted;
    Weighted z(re = 1, im = 2, weight = 3);)"));
  CHECK(flat.value("z.im") == 2);
  REQUIRE(flat.warnings().size() == 1);
  CHECK(flat.warnings()[0].message == "the operators of 'C' do not apply to 'Weighted'");
}

TEST_CASE("the literals of an enumeration can be imported") {
  const std::string clause = GENERATE("import M.Speed.fast;", "import M.Speed.*;", "import M.Speed.{slow, fast};",
                                      "import fast = M.Renamed.fast;");
  const std::string start = clause + "type Speed = enumeration(slow, fast); type Renamed = Speed;";
  const FlatText flat(
      model_around(start + "constant Real table[Speed] = {3, 9}; Speed s = fast; Real v = table[fast];"));
  CHECK(flat.value("s") == 2);
  CHECK(flat.value("v") == 9);
  CHECK_THAT(errors_of(model_around(start + "fast s;")).at(0), Catch::Contains("a class is needed here"));
  CHECK_THAT(errors_of(model_around(start + "Speed s = fast.slow;")).at(0), Catch::Contains("nothing can follow"));
}

TEST_CASE("what has no clear meaning is refused with its reason") {
  const auto [body, reason] = GENERATE(table<std::string, std::string>({
      {"String s(strat = \"a\") = \"b\";", "String has no attribute 'strat'"},
      {"constant Integer n(mni = 0) = 1;", "Integer has no attribute 'mni'"},
      {"discrete Real d; Real x = der(d); equation when time > 1 then d = 1; end when;", "so it has no derivative"},
      {"model B model A Real x = 2; end A; end B; model A Real x = 3; end A; extends B; A a;",
       "'A' is also inherited, with a different definition"},
      {"model A Real x = 1; end A; model B Real x = 2, y = 3; end B; model C replaceable model X = A; end C;"
       "model D extends C(replaceable model X = B constrainedby B); end D; D d(redeclare model X = A);",
       "'X' cannot stand for 'B': it has no public 'y'"},
      {"String s; equation s = \"a\"; s = \"b\";", "another equation already gives 's' a different value"},
      {"String s; equation s = \"a\"; algorithm s := \"a\";", "another section already gives 's' its value"},
      {"String s; equation if time > 1 then s = \"a\"; end if;", "every branch must give 's' a value"},
      {"String s; equation when time > 1 then s = 1; end when;", "String"},
      {"String s; Boolean b = s == \"a\"; equation when time > 1 then s = \"a\"; end when;",
       "not supported: reading the String 's'"},
      {"String s; algorithm if time > 1 then s := \"a\"; end if;", "not supported: a String that keeps its value"},
      {"String s = String(1.5, format = \"s\");", "\"s\" is not a format for a number"},
      {"String s = String(1.5, format = \"f%n\");", "is not a format for a number"},
      {"String s = String(1.5, format = \"d\");", "needs a whole number"},
      {gibbs + "function g_v = der(g, v); Real x = g_v(1, 2);", "the function has no input 'v'"},
      {"function f input Integer n; output Real y = n; end f; function f_n = der(f, n); Real x = f_n(1);",
       "only by a scalar Real"},
  }));
  CAPTURE(body);
  const Texts errors = errors_of(model_around(body));
  REQUIRE(!errors.empty());
  CHECK_THAT(errors[0], Catch::Contains(reason));
}

TEST_CASE("their neighbours with one clear meaning are accepted") {
  const std::string body =
      GENERATE("constant Integer n(unit = \"1\") = 1;",
               "model B model A Real x = 2 \"first\"; end A; end B; model A Real x=2; end A; extends B; A a;",
               "model B replaceable model A Real x = 2; end A; end B; model A Real x = 3; end A; extends B; A a;",
               "Boolean b = time > 1; Real x = der(if b then time else 1);",
               "String s; equation when time > 1 then s = \"late\"; end when;",
               "function f input Real x; output Real y = x; end f; class g = f; Real x = g(1);",
               "record R Real x; end R; record S extends R; Real y; end S; model A outer R r; Real z = r.y; end A;"
               "inner S r(x = 1, y = 2); A a;");
  CAPTURE(body);
  CHECK(errors_of(model_around(body)).empty());
}

}  // namespace settle
