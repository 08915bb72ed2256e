#include <catch2/catch.hpp>

#include "compiler/lowering/pipeline.h"
#include "runtime/app/app.h"
#include "tests/model/sketch.h"

namespace settle {
namespace {

using Catch::Contains;

/// current = 1/resistance
class Resistor : private Sketch {
 public:
  Resistor() {
    const Expr resistance = parameter({.name = "resistance", .value = between(4, 3, 6, 1)});
    equate(resistance * real({.name = "current", .min = 0}, {.unit = "A"}), 1);
  }

  void require_current_below(double most) { model.assertions.push_back({symbol(1) < most, "too much"}); }

  ExitStatus run(const std::vector<std::string>& words) {
    output.clear();
    const TextSink sink = [&](std::string_view text) { output += text; };
    return answer(interpreted_simulator(model), words, sink, sink, {all_verbs()});
  }

  std::string output;
};

TEST_CASE_METHOD(Resistor, "bounds rounds proved ends outward, and shows the worst case") {
  CHECK(run({"bounds", "--worst-case", "current"}) == ExitStatus::answered);
  CHECK(output == R"(M: every proved range is within 1 % of the range reached
              proved from        to  reached from        to
  resistance            3         6             3         6
  current        0.166666  0.333334      0.166667  0.333333  A

Where current reaches its ends
                lowest   highest
  current     0.166667  0.333333
  resistance         6         3
)");
}

TEST_CASE_METHOD(Resistor, "bounds tells a missing bound from a missing solution") {
  CHECK(run({"bounds", "--set", "resistance=0:2", "--json"}) == ExitStatus::no_full_answer);
  CHECK_THAT(output, Contains(R"("current": [0.5, null])") && Contains("no bound was found for current"));
  CHECK(run({"bounds", "--set", "resistance=-2:-1", "--json"}) == ExitStatus::answered);
  CHECK_THAT(output, Contains(R"("modes": [])"));
}

TEST_CASE_METHOD(Resistor, "bounds labels the ranges of a branch, and says where its proof stops") {
  CHECK(run({"bounds", "--branch"}) == ExitStatus::answered);
  CHECK_THAT(output, Contains("M: on the operating branch, every proved range is within 1 %"));
  CHECK(run({"bounds", "--branch", "--set", "resistance=-1:3", "--json"}) == ExitStatus::no_full_answer);
  CHECK_THAT(output, Contains(R"("scope": "branch")") && Contains(R"("current": [null, null])") &&
                         Contains("the proof of the branch stops near resistance = "));
  CHECK(run({"bounds", "--set", "resistance=0:2"}) == ExitStatus::no_full_answer);
  CHECK_THAT(output, Contains("The operating branch alone"));
}

TEST_CASE_METHOD(Resistor, "bounds gives a verdict on each assertion") {
  require_current_below(0.5);
  CHECK(run({"bounds", "--json"}) == ExitStatus::answered);
  CHECK_THAT(output, Contains(R"("verdict": "holds")"));
  require_current_below(0.3);
  CHECK(run({"bounds"}) == ExitStatus::assertion_violated);
  CHECK_THAT(output, Contains("violates an assertion, with resistance = 3: too much"));
}

TEST_CASE_METHOD(Resistor, "bounds refuses options that it cannot honour") {
  CHECK_THROWS_AS(run({"bounds", "--gap", "-1"}), UsageError);
  CHECK_THROWS_AS(run({"bounds", "--branch", "--transient"}), UsageError);
  for (const char* wrong :
       {"current", "current >", "> 1", "curent > 0", "current <> 1", "current > x", "der(current) > 0"}) {
    CHECK_THROWS_AS(run({"bounds", "--given", wrong}), UsageError);
  }
}

}  // namespace
}  // namespace settle
