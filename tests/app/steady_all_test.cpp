#include <catch2/catch.hpp>

#include "compiler/lowering/pipeline.h"
#include "runtime/app/app.h"
#include "tests/model/sketch.h"

namespace settle {
namespace {

using Catch::Contains;

/// der(x) = load - x^2
class Fold : private Sketch {
 public:
  Fold() {
    const Expr load = parameter({.name = "load", .value = 4});
    const Expr x = real({.name = "x", .min = -5, .max = 5}, {.unit = "m"});
    equate(der(x), load - square(x));
  }

  ExitStatus run(const std::vector<std::string>& words) {
    const TextSink sink = [&](std::string_view text) { output += text; };
    return answer(interpreted_simulator(model), words, sink, sink, {all_verbs()});
  }

  std::string output;
};

TEST_CASE_METHOD(Fold, "steady --all shows the solutions side by side") {
  CHECK(run({"steady", "--all"}) == ExitStatus::answered);
  CHECK(output == R"(M: 2 steady states, and no other within the variables' min and max
            1       2
       proved  proved
     unstable  stable
  x        -2       2  m
)");
}

TEST_CASE_METHOD(Fold, "steady --all takes no solution for an answer") {
  CHECK(run({"steady", "--all", "--set", "load=-1", "--json"}) == ExitStatus::answered);
  CHECK_THAT(output, Contains(R"("complete": true)") && Contains(R"("solutions": [])"));
}

TEST_CASE_METHOD(Fold, "steady --all claims nothing on a fold") {
  CHECK(run({"steady", "--all", "--set", "load=0", "--json"}) == ExitStatus::no_full_answer);
  CHECK_THAT(output, Contains(R"("complete": false)") && Contains(R"("proved": false)") && Contains("multiple root"));
}

TEST_CASE_METHOD(Fold, "steady --all refuses options that it cannot honour") {
  CHECK_THROWS_AS(run({"steady", "--all", "--sensitivity"}), UsageError);
  CHECK_THROWS_AS(run({"steady", "--all", "--time-limit", "0"}), UsageError);
  CHECK_THROWS_AS(run({"steady", "--time-limit", "1"}), UsageError);
}

}  // namespace
}  // namespace settle
