#include <catch2/catch.hpp>

#include "tests/common/flat_text.h"

namespace settle {

TEST_CASE("one run finds several errors, each once, with suggestions") {
  CHECK(errors_of(R"(model P parameter Real resistance = 2; Real i = 1/resistence; end P;
model M
  P a[3], b(resistanse = 1);
  Real x(strat = 1), level[16];
equation
  level[17] = a[1].j;
end M;)") == Texts{"1:51: 'resistence' is not declared | did you mean 'resistance'?",
                   "3:13: 'P' has no member 'resistanse' | did you mean 'resistance'?",
                   "4:10: Real has no attribute 'strat' | did you mean 'start'?",
                   "6:9: the subscript 17 is out of range: this dimension of 'level' has 16 elements"});
}

TEST_CASE("a wrong model is refused with its reason") {
  const auto [body, reason] = GENERATE(table<std::string, std::string>({
      {"Integer n = 4/2;", "must be Integer, but this is Real"},
      {"Real x = if 1 then 2 else 3;", "a condition must be Boolean"},
      {"Real x[2]; equation x = {1, 2, 3};", "the sizes of Real[2] and Integer[3] differ"},
      {"Real x[2](start = 1);", "write 'each start'"},
      {"Real x, x;", "'x' is declared twice"},
      {"Real x(start = 1, start = 2);", "'start' is modified twice"},
      {"parameter Real p = time;", "can change over time"},
      {"parameter Real a = 2*b, b = a - 1;", "the values of 'a' and 'b' depend on each other"},
      {"parameter Integer a = b, b = a; Real x[a];", "depend on each other"},
      {"constant Integer a = b, b = a;", "depends on itself"},
      {"Real x[size(x, 1)];", "the size of 'x' depends on itself"},
      {"Integer n = 2; Real x[n];", "must follow from parameters"},
      {"parameter Integer n = integer(Settle.between(1, 3)); Real x[n];", "the value of 'n' shapes the model"},
      {"model A final parameter Real k = 1; end A; A a(k = 2);", "'k' is final"},
      {"model A protected Real k; end A; A a; Real x = a.k;", "'k' is protected"},
      {"model A Real k; end A; A a(redeclare Integer k);", "not replaceable"},
      {"partial model A end A; A a;", "'A' is partial"},
      {"parameter Real p = 1; model A Real x = p; end A; A a;", "is not a constant"},
      {"model A extends B; end A; model B extends A; end B; A a;", "'A' extends 'B' extends 'A'"},
      {"type A = B; type B = A; A a;", "is defined by itself"},
      {"Real a, b; equation connect(a, b);", "'a' is not a connector"},
      {"connector A Real v; end A; connector B flow Real v; end B; A a; B b; equation connect(a, b);",
       "is a flow variable"},
      {"Real x; equation if time > 1 then x = 1; end if;", "this branch has 1 equation"},
      {"Real x, y; equation when time > 1 then x = 1; elsewhen time > 2 then y = 1; end when;", "the same variables"},
      {"Real x; equation reinit(x, 1);", "only in a when-clause"},
      {"Real x if false; Real y = x;", "'x' does not exist"},
      {"function f input Real x; output Real y; end f; Real z = f();", "gives no value for 'x'"},
      {"function f input Real x; output Real y; end f; Real z = f(1);", "leaves its output without a value"},
      {"function f input Real x; output Real y; algorithm x := 1; end f; Real z = f(1);", "'x' is an input"},
      {"function f input Real x[2]; output Real y = 1; end f; Real z = f({1, 2, 3});", "must be Real[2]"},
      {"Real cells[1000000, 1000000];", "'cells' exceeds the limit"},
      {"Real x = sum(i for i in 1:2000000000);", "exceeds the limit"},
      {"M m;", "'M' contains itself"},
      {"class T extends ExternalObject; end T; T t;", "the external object 't' is never constructed"},
      {"Real x = delay(time, time);", "the longest time of a delay() must follow from parameters"},
      {"function f input Real x; output Real y; external; end f; Real z = f(1);",
       "not supported: the external function"},
      {"function f input Real x; output Real y = if x < 1 then x else f(x - 1) + f(x - 2); end f; Real z = f(time);",
       "not supported: recursion"},
  }));
  CAPTURE(body);
  const Texts errors = errors_of("model M " + body + " end M;");
  REQUIRE(!errors.empty());
  CHECK_THAT(errors[0], Catch::Contains(reason));
}

TEST_CASE("a misspelt name is an error even in a branch that the parameters rule out") {
  CHECK(errors_of("model M parameter Boolean b = true; Real x = if b then 1 else nothing; end M;").size() == 1);
}

TEST_CASE("a long chain of definitions is refused before the stack overflows") {
  const auto chain = [](const std::string& prefix) {
    std::string source = "model M Real x[n0];";
    for (int k = 0; k < 5000; ++k)
      source += prefix + " Integer n" + std::to_string(k) + " = n" + std::to_string(k + 1) + ";";
    return source + "constant Integer n5000 = 1; end M;";
  };
  for (const char* prefix : {"constant", "parameter"})
    CHECK_THAT(errors_of(chain(prefix)).at(0), Catch::Contains("exceeds the limit"));
}

TEST_CASE("an unknown model is an error of the command line") {
  CHECK_THROWS_WITH(FlatText("model Plant end Plant;", {}, "Plnat"), Catch::Contains("did you mean 'Plant'?"));
  CHECK_THROWS_AS(FlatText("package P end P;", {}, "P"), UsageError);
  CHECK(FlatText("package P model 'a.b' end 'a.b'; end P;", {}, "P.'a.b'").model().name == "P.'a.b'");
}

}  // namespace settle
