#include <catch2/catch.hpp>
#include <random>

#include "tests/syntax/parsing.h"

namespace settle::testing {
namespace {

using Catch::Contains;
using Catch::StartsWith;

TEST_CASE("a syntax error says what is wrong, and where") {
  const auto [line, start, also] = GENERATE(table<std::string, std::string, std::string>({
      {"Real x = 2^3^2;", "13: error: a power of a power needs parentheses", "(a^b)^c"},
      {"Real x = 2*-3;", "12: error: '-' cannot follow '*'", "parentheses"},
      {"Real x = 2 - -3;", "14: error: '-' cannot follow '-'", ""},
      {"Real x = a < b < c;", "16: error: comparisons cannot be chained", ""},
      {"Real x = 1:2:3:4;", "15: error: a range has at most three parts", ""},
      {"Real x = 1 +;", "13: error: expected an expression, but found ';'", ""},
      {"Real x = 2y;", "11: error: expected ';', but found 'y'", "needs its '*'"},
      {"Real x = 2**y;", "12: error: expected an expression", "write '^'"},
      {"Real x = sin(2;", "15: error: expected ')'", "M.mo:2:13: note: this '(' is still open"},
      {"Real x = if a = b then 1 else 2;", "15: error: expected 'then'", "'=='"},
      {"Real x = if a then 1;", "21: error: expected 'else'", ""},
      {"Real x = a != b;", "12: error: the character '!'", "'<>'"},
      {"Real x = 1e999;", "10: error: this number is too large", ""},
      {"Real x = end;", "10: error: 'end' has a value only inside a subscript", ""},
      {"Real x[:] = {};", "13: error: an array needs at least one element", ""},
      {"Real x = f(a = 1, 2);", "19: error: an argument without a name", ""},
      {"Real x \"°C\", café;", "17: error: the character 'é'", ""},
      {"Real x \"open;", "8: error: this string is never closed", ""},
      {"Real x; /* open", "9: error: this comment is never closed", ""},
      {R"(String s = "C:\dir";)", "15: error: this backslash starts no known escape", ""},
      {"Real flow;", "6: error: expected a name, but found 'flow'", "reserved word"},
      {"paramter Real k = 1;", "15: error: expected ';'", "did you mean 'parameter'?"},
      {"x = 1;", "3: error: expected a name", "equations belong after the word 'equation'"},
      {"equation Real x;", "15: error: expected ';'", "declarations belong before"},
      {"equation x := 1;", "12: error: an equation is written with '='", ""},
      {"equation x == 1;", "10: error: this is no equation", ""},
      {"equation return;", "10: error: 'return' can stand only in an algorithm", ""},
      {"equation end;", "10: error: 'end' must say what it ends", ""},
      {"equation if a then x = 1; end for;", "31: error: expected 'if'", "this 'if' is still open"},
      {"algorithm x = 1;", "13: error: an algorithm assigns with ':='", ""},
      {"algorithm x + 1 := 1;", "11: error: only a variable can be assigned to", ""},
      {"model N end O;", "13: error: expected 'end N', but found 'end O'", ""},
      {"Part p(break x);", "8: error: only 'extends' can leave something out", ""},
  }));
  CHECK_THAT(errors_in("model M\n" + line + "\nend M;\n"), StartsWith("M.mo:2:" + start) && Contains(also));
}

TEST_CASE("errors that do not follow from each other come in one run") {
  CHECK(errors_in("model M\n  Real a\n  Real b = [1, 2; 3 4];\nequation\n\ta = (1 + ;\n  b = 2^3^4;\nend M;\n") ==
        R"(M.mo:2:9: error: expected ';' at the end of this line
    2 |   Real a
      |         ^
M.mo:3:21: error: expected ']', but found '4'
    3 |   Real b = [1, 2; 3 4];
      |                     ^
M.mo:3:12: note: this '[' is still open
    3 |   Real b = [1, 2; 3 4];
      |            ^
M.mo:5:11: error: expected an expression, but found ';'
    5 |  a = (1 + ;
      |           ^
)");
}

TEST_CASE("a file that ends early is one error") {
  CHECK(errors_in("model M\n  Real a;\n") ==
        R"(M.mo:2:10: error: expected a declaration, an equation or 'end', but the file ends
    2 |   Real a;
      |          ^
)");
}

TEST_CASE("a report stays short, whatever is wrong") {
  Library library;
  library.add_source("M.mo", "model M \"" + std::string(5000, 'x') + "\" end M;");
  const Place place{"M.mo", 1, 2000, 2000};
  const Diagnostic error{place, std::string(9000, 'm'), std::vector<Note>(50, {place, "here too"})};
  const std::string text = with_excerpts(std::vector(50, error), library);
  CHECK(text.size() < 4000);
  CHECK_THAT(text, Contains("    1 | ...xxx") && Contains("more notes") && Contains("and 49 more messages"));
}

TEST_CASE("a damaged text is parsed or refused with a place") {
  const std::string sound = R"(within P; model M import A.*; extends B(redeclare model C = D(k = {1, 2}));
    parameter Real 'a b'[2](start = [1; 2]) = if x then f(y, z = 1) else -2^3 "text" annotation(a = 1);
    function f input Real u; algorithm for i in 1:end loop (a, ) := g(); end for; external "C" y = f(u); end f;
    equation when a then connect(p.q[1], r); end when; if not a then der(x) = 1; else x = 0; end if; end M;)";
  std::mt19937 random(1);
  int refused = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    std::string text = sound;
    text.replace(random() % text.size(), random() % 12, sound.substr(random() % sound.size(), random() % 12));
    const std::string errors = errors_in(text);
    refused += errors.empty() ? 0 : 1;
    if (!errors.empty() && (!errors.starts_with("M.mo:") || errors[5] < '1' || errors[5] > '9')) FAIL(text << errors);
  }
  CHECK(refused > 1000);
}

}  // namespace
}  // namespace settle::testing
