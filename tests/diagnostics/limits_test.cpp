#include <catch2/catch.hpp>

#include "runtime/support/text.h"
#include "tests/end_to_end/workplace.h"

namespace settle::testing {
namespace {

std::string repeated(const std::string& text, int count) {
  std::string result;
  for (int k = 0; k < count; ++k) result += text;
  return result;
}

/// Each of 60 classes inherits twice from the one before.
std::string doubling_bases() {
  std::string text = "model L0 end L0;";
  for (int k = 1; k <= 60; ++k)
    text += concat("model L", k, " extends L", k - 1, "; extends L", k - 1, "; end L", k, ';');
  return text + "L60 last;";
}

TEST_CASE_METHOD(Workplace, "a model beyond a limit is refused with its place") {
  const auto [body, limit] = GENERATE(table<std::string, std::string>({
      {"Real x = " + repeated("(", 50'000) + "1" + repeated(")", 50'000) + ";", "1000 levels"},
      {"equation " + repeated("if true then ", 5000) + repeated("end if;", 5000), "1000 levels"},
      {"model E end E; model A E e[1000]; end A; A a[1000];", "500000 components"},
      {"Real A[500, 500]; equation A*A = A;", "20000000 steps"},
      {"Real x = sum(size(fill(0, 1000), 1) for i in 1:1000000);", "20000000 steps"},
      {doubling_bases(), "20000000 steps"},
  }));
  CAPTURE(body.substr(0, 80));
  save("M.mo", "model M " + body + " end M;");
  const Finished refused = settle({"check", "M.mo"});
  CHECK(refused.status == 1);
  CHECK_THAT(refused.errors, Catch::StartsWith("M.mo:1:") && Catch::Contains("limit of " + limit));
}

TEST_CASE_METHOD(Workplace, "nesting just within the limit is accepted") {
  save("M.mo", "model M Real x = " + repeated("sin(", 900) + "time" + repeated(")", 900) + "; end M;");
  CHECK(settle({"check", "M.mo", "--json"}).number("unknowns") == 1);
}

}  // namespace
}  // namespace settle::testing
