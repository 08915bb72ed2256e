#include "tests/bounds/proved_branch.h"

namespace settle {
namespace {

std::string verdict_word(const AssertionResult& verdict) {
  return verdict.holds ? "holds" : verdict.witness ? "violated" : "unknown";
}

TEST_CASE("assertions are judged over all steady states, and over a branch") {
  const auto prove = GENERATE(&bound_steady_states, &bound_branch);
  const auto [condition, expected] = GENERATE(table<std::string, std::string>({
      {"x < 2.1", "holds"},
      {"x < 1.9", "violated"},
      {"x + y < 3.001", "holds"},
      {"x*y < 2.251", "holds"},
      {"x*y < 2.249", "violated"},
      {"x < 1.5 or y < 1.6", "holds"},
      {"x < 1.4 or y < 1.4", "violated"},
      {"not (x > 1.2 and x < 1.21)", "violated"},
      {"sqrt(x - 1.5) < 5", "violated"},
      {"time < 1", "holds"},
  }));
  CAPTURE(condition, prove == &bound_branch);
  const ProvedBranch proved(
      "parameter Real p = Settle.between(1, 4); Real x(min = 0, start = 1), y;"
      "equation x^2 = p; y = 3 - x; assert(" +
          condition + ", \"a\"); assert(y > 0, \"b\");",
      prove);
  CHECK(verdict_word(proved.bounds.verdicts.at(0)) == expected);
  CHECK(proved.bounds.verdicts.at(1).holds);
}

TEST_CASE("an assertion that holds on the branch may be violated on another") {
  const std::string model =
      "parameter Real p = Settle.between(1, 4); Real x(min = -5, max = 5, start = 1); equation x^2 = p; assert(x > 0, "
      "\"a\");";
  CHECK(ProvedBranch(model).bounds.verdicts.at(0).holds);
  CHECK(ProvedBranch(model, bound_steady_states).bounds.verdicts.at(0).witness);
}

TEST_CASE("nothing holds on a branch that is not proved, or at a pole") {
  const std::string head = "parameter Real p = Settle.between(-1, 3); Real x(start = 1); equation ";
  CHECK(verdict_word(ProvedBranch(head + "x^2 = p; assert(x < 9, \"a\");").bounds.verdicts.at(0)) == "unknown");
  CHECK(!ProvedBranch(head + "x = p; assert(-1/x^2 < 0 and x/x^3 > -1, \"a\");", bound_steady_states)
             .bounds.verdicts.at(0)
             .holds);
}

TEST_CASE("a witness names the mode and the values that break an assertion") {
  const ProvedBranch proved(
      "input Boolean on(start = false); parameter Real p = Settle.between(1, 2); Real x = if on then p else 0;"
      "equation assert(x < 1.9, \"a\");",
      GENERATE(&bound_steady_states, &bound_branch));
  const std::vector<SymbolValue> values = proved.bounds.verdicts.at(0).witness.value_or(Causes()).values;
  REQUIRE(values.size() == 2);
  CHECK(values[0].value == 1);
  CHECK(values[1].value > 1.9);
}

}  // namespace
}  // namespace settle
