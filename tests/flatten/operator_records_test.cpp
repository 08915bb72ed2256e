#include <catch2/catch.hpp>

#include "tests/common/flat_text.h"

namespace settle {
namespace {

/// Dual numbers: a value and its slope.
const std::string dual = R"(operator record Dual
  Real x, dx;
  encapsulated operator 'constructor'
    import Dual;
    function of input Real x; input Real dx = 0; output Dual d(x = x, dx = dx); algorithm end of;
    function seeded input Boolean seed; input Real at; output Dual d = Dual(at, if seed then 1 else 0); end seeded;
  end 'constructor';
  encapsulated operator function '0' import Dual; output Dual d = Dual(0); end '0';
  encapsulated operator function '+' import Dual; input Dual a, b; output Dual d = Dual(a.x + b.x, a.dx + b.dx); end '+';
  encapsulated operator '-'
    import Dual;
    function negate input Dual a; output Dual d = Dual(-a.x, -a.dx); end negate;
    function subtract input Dual a, b; output Dual d = a + (-b); end subtract;
  end '-';
  encapsulated operator function '*'
    import Dual; input Dual a, b; output Dual d = Dual(a.x*b.x, a.x*b.dx + a.dx*b.x);
  end '*';
  encapsulated operator function '<' import Dual; input Dual a, b; output Boolean less = a.x < b.x; end '<';
  encapsulated operator function 'String'
    import Dual; input Dual a; input String mark = "e"; output String s = String(a.x) + "+" + String(a.dx) + mark;
  end 'String';
end Dual;
)";

std::string with_duals(const std::string& body) {
  return dual + "model M parameter Dual p = Dual(3, 1), v[2] = {p, Dual(5)}; " + body + " end M;";
}

}  // namespace

TEST_CASE("operators and constructors are those of the operator record") {
  const auto [formula, x, dx] = GENERATE(table<std::string, double, double>({
      {"Dual(2)", 2, 0},
      {"Dual(at = 4, seed = true)", 4, 1},
      {"-p", -3, -1},
      {"p*p - p", 6, 5},
      {"2*p + 0.5", 6.5, 2},
      {"1 - p", -2, -1},
      {"if p < 4 then p else -p", 3, 1},
      {"sum(v)", 8, 1},
      {"sum(v[1:0])", 0, 0},
      {"sum(v[k]*k for k in 1:2)", 13, 1},
      {"sum(v .* v)", 34, 6},
      {"sum(p*v - {1, 2})", 21, 11},
      {"sum(-v)", -8, -1},
      {"sum([1, 2; 3, 4]*v)", 42, 4},
      {"sum(Dual({1, 2}))", 3, 0},
  }));
  CAPTURE(formula);
  const FlatText flat(with_duals("Dual d = " + formula + ";"), {}, "M");
  CHECK(flat.value("d.x") == x);
  CHECK(flat.value("d.dx") == dx);
}

TEST_CASE("a short definition keeps the operators, and String has its own inputs") {
  const FlatText flat(with_duals(R"(operator record Length = Dual(x(unit = "m"));
  Length l = p; Dual area = l*l; Boolean b = String(Dual(1, 2), mark = "h") == "1+2h";)"),
                      {}, "M");
  CHECK(flat.value("area.dx") == 6);
  CHECK(flat.value("b") == 1);
}

TEST_CASE("flows that are operator records sum to zero") {
  const FlatText flat(with_duals("connector C Dual e; flow Dual f; end C; model P C c; end P; P a, b, alone; "
                                 "equation connect(a.c, b.c);"),
                      {}, "M");
  CHECK_THAT(flat.equations(),
             Catch::UnorderedEquals(Texts{"a.c.e.x = b.c.e.x", "a.c.e.dx = b.c.e.dx", "a.c.f.x + b.c.f.x = 0",
                                          "a.c.f.dx + b.c.f.dx = 0", "alone.c.f.x = 0", "alone.c.f.dx = 0"}));
}

TEST_CASE("a wrong use of an operator record is refused") {
  const auto [body, reason] = GENERATE(table<std::string, std::string>({
      {"Dual d = p/p;", "no operator '/' takes Dual and Dual"},
      {"Dual d = p + true;", "no operator '+' takes Dual and Boolean"},
      {"Dual d = v*v;", "no operator '*' takes Dual[2] and Dual[2]"},
      {"Dual d[2] = v + p;", "no operator '+' takes Dual[2] and Dual"},
      {"operator record More extends Dual; end More; More m, n = m + m;", "no operator '+' takes More and More"},
      {R"(operator record R Real x; operator '+'
            function f input R a, b; output R c = a; end f;
            function g input R a, b; output R c = b; end g;
          end '+'; end R; R r = R(1) + R(2);)",
       "could mean either"},
      {R"(operator record R Real x;
            operator function '+' input R a, b; output R c = R(a.x*b.x); end '+';
          end R; connector C R e; flow R f; end C; C c;)",
       "not supported: a flow whose operators"},
  }));
  CAPTURE(body);
  const Texts errors = errors_of(with_duals(body));
  REQUIRE(!errors.empty());
  CHECK_THAT(errors[0], Catch::Contains(reason));
}

}  // namespace settle
