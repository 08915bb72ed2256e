#include <catch2/catch.hpp>

#include "compiler/codegen/cpp_text.h"
#include "compiler/codegen/generate.h"
#include "compiler/flatten/flatten.h"
#include "runtime/expression/graph.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

using Catch::Contains;

std::string all_code(const std::string& source, const Overrides& overrides = {}) {
  const ScopedGraph graph;
  Library library;
  library.add_source("M.mo", source);
  const GeneratedCode code = generate_code(flatten(library, "M", overrides, Calls::kept).model, {});
  std::string text = code.declaration.text + code.kernel.text + code.main.text;
  for (const GeneratedFile& header : code.headers) text += header.text;
  return text;
}

TEST_CASE("identifiers avoid keywords, macros and each other") {
  Identifiers scope;
  CHECK(scope.add("pipe") == "pipe");
  CHECK(scope.add("double") == "double_");
  CHECK(scope.add("errno") == "errno_");
  CHECK(scope.add("NAN") == "NAN_");
  CHECK(scope.add("x_1") == "x_1");
  CHECK(scope.add("x[1]") == "x_1_2");
  CHECK(scope.add("'2 a'") == "n2_a");
  CHECK(scope.add("'+'") == "n");
}

TEST_CASE("users' text cannot leave a string or a comment") {
  CHECK(string_literal("a \"b\"\\\n\x01?\?/") == R"("a \"b\"\\\n\001?\?/")");
  CHECK_THAT(comment_text("ends in \\"), !Contains("\\"));
  CHECK(comment_text("two\nlines") == "two lines");
}

TEST_CASE("generated code does not grow with an array") {
  const std::string source = R"(model M
      model Cell parameter Real k = 1; Real T(start = 1); end Cell;
      parameter Integer n = 20;
      Cell cell[n, n];
      Real lowest = min(cell.T), mean = sum(cell.T)/n^2, spread = sum((cell[i, i].T - sum(cell.T)/n^2)^2 for i in 1:n);
    equation
      for i in 1:n, j in 1:n loop
        cell[i, j].T^3 + cell[i, j].k*cell[i, j].T = (if i > 1 then cell[i - 1, j].T else 0) + j/n;
      end for;
    end M;)";
  CHECK(all_code(source, {{"n", "60"}}).size() < all_code(source, {{"n", "30"}}).size() + 100);
}

TEST_CASE("a function that reuses its values does not blow up as text") {
  const std::string code = all_code(R"(
    function root input Real x; output Real y = 1; algorithm
      for i in 1:30 loop y := y - (y^2 - x)/(2*y); end for;
    end root;
    model M parameter Real a = 2; Real x(start = root(a)); equation root(x) + x = root(a + 1); end M;)");
  CHECK(code.size() < 10'000);
  CHECK_THAT(code, Contains("Real root(const Real& x) {\nReal y = 1;\nfor (int i = 1; i <= 30; ++i) {"));
}

TEST_CASE("each statement of a plan shows its equation, and the same model gives the same bytes") {
  const std::string source =
      "model M\nparameter Real k = 2; Real x(start = 1), y;\nequation\nx + y = 3;\ny = exp(k^3*x);\nend M;";
  const std::string code = all_code(source);
  CHECK_THAT(code, Contains(":5  y = exp(k^3*x)\nv.y = exp(w.pow_k * v.x);"));
  CHECK(code == all_code(source));
}

TEST_CASE("the verbs are checked") {
  CHECK(VerbChoice("sweep,steady").names() == std::vector<std::string>{"steady", "sweep"});
  for (const char* wrong : {"", "steady,", "steady,steady", "stead", "check"})
    CHECK_THROWS_AS(VerbChoice(wrong), UsageError);
}

}  // namespace
}  // namespace settle
