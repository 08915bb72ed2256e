#include <catch2/catch.hpp>
#include <cmath>

#include "tests/common/flat_text.h"

namespace settle {
namespace {

using Catch::Contains;

std::string with_function(const std::string& variables, const std::string& call, const std::string& code,
                          const std::string& rest) {
  return "model M function f " + variables + "\nexternal \"C\" " + call + " annotation(Include = \"" + code +
         "\"); end f;\n" + rest + " end M;";
}

TEST_CASE("without a written call, arrays go with their sizes and outputs by address") {
  const FlatText text(with_function(
      "input Real a[:, :]; input Boolean twice; output Real sums[size(a, 1)]; output Integer count; output Boolean "
      "many;",
      "",
      "void f(const double* a, size_t rows, size_t columns, int twice, double* sums, size_t n, int* count, int* many) {"
      "  for (size_t k = 0; k < rows*columns; k++) sums[k/columns] += twice ? 2*a[k] : a[k]; *count = n; *many = 7; }",
      "parameter Real p = 4; parameter Boolean b = true; Real s[2]; Integer c; Boolean m; equation (s, c, m) = f([1, "
      "2; 3, p], b);"));
  CHECK(text.values("s") == std::vector<double>{6, 14});
  CHECK(text.value("s[2]", {"b=false"}) == 7);
  CHECK(text.value("c") == 2);
  CHECK(text.value("m") == 1);
  CHECK(text.warnings().empty());
}

TEST_CASE("a parameter that counts a loop shapes the model, so that the loop can be lifted") {
  const FlatText text(with_function(
      "input Real x; input Integer n; input String mode; output Real y;", "",
      "double f(double x, int n, const char* mode) { while (n-- > 0) x *= 2; return mode[0] == 'a' ? x : 0; }",
      "parameter Integer n = 3; parameter Real x = 1; Real y = f(x, n, \"a\");"));
  CHECK(text.role("n") == Role::structural);
  CHECK(text.value("y", {"x=2"}) == 16);
  CHECK(text.warnings().empty());
}

TEST_CASE("a parameter stays free if fixing it would not help, and C may choose its library's features") {
  const FlatText text(with_function(
      "input Real x; input Integer n; output Real y;", "",
      "#define _GNU_SOURCE\n#include <math.h>\ndouble f(double x, int n) { while (x > 1) x /= 2; return exp10(x)*n; }",
      "parameter Integer n = 3; parameter Real x = 4; Real y = f(x, n);"));
  CHECK(text.value("y", {"n=2"}) == Approx(20));
}

TEST_CASE("what cannot be lifted is called, with a warning that says why") {
  const FlatText text(with_function("input Real x; output Real y; protected Real work[2] = {1, 2};", "y = g(x, work)",
                                    "#include <math.h>\ndouble g(double x, double* work) { return work[1]*erf(x); }",
                                    "parameter Real x = 0.5; Real y = f(x);"));
  CHECK(text.value("y") == 2 * std::erf(0.5));
  REQUIRE(text.warnings().size() == 1);
  CHECK_THAT(text.warnings()[0].notes.at(0).message, Contains("'erf'"));
  CHECK(text.equations() == Texts{"y = g(x, 1, 2)"});
}

TEST_CASE("an error that the C code reports is an assertion") {
  const FlatText text(with_function("input Real x; output Real y;", "",
                                    "double f(double x) { if (x < 0) ModelicaError(\\\"too cold\\\"); return x; }",
                                    "parameter Real x = 1; Real y = f(x);"));
  CHECK(text.violated().empty());
  CHECK(text.violated({"x=-1"}) == Texts{"too cold"});
}

TEST_CASE("C that does not fit the call is refused") {
  const auto [code, words] = GENERATE(table<const char*, const char*>({
      {"double f(double x, double y) { return x; }", "too few arguments"},
      {"double f(double* x) { return *x; }", "does not fit the C function 'f'"},
      {"double g(double x) { return x; }", "undeclared function 'f'"},
      {"double f(double x);", "not supported: 'f' has no source"},
      {"double f(double x) { return x }", "expected ';'"},
      {"#include <missing.c>", "it was looked for in"},
  }));
  const Texts errors = errors_of(with_function("input Real x; output Real y;", "", code, "Real y = f(time);"));
  REQUIRE(errors.size() == 1);
  CHECK_THAT(errors[0], Catch::StartsWith("2:") && Contains(words));
}

}  // namespace
}  // namespace settle
