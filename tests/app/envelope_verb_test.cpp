#include <catch2/catch.hpp>

#include "compiler/lowering/pipeline.h"
#include "runtime/app/app.h"
#include "tests/model/sketch.h"

namespace settle {
namespace {

using Catch::Contains;

/// x = 1/(1 - k t), which escapes at time 1 for the largest k, and is 2 at time 2 for the least.
struct Runaway : Sketch {
  explicit Runaway(std::vector<std::string> words) {
    const Expr k = parameter({.name = "k", .value = between(0.625, 0.25, 1, 1)});
    const Expr x = real({.name = "x", .start = 1});
    equate(der(x), k * square(x));
    const TextSink sink = [&](std::string_view text) { output += text; };
    words.insert(words.begin(), "envelope");
    status = answer(interpreted_simulator(model), words, sink, sink, {all_verbs()});
  }

  std::string output;
  ExitStatus status;
};

TEST_CASE("envelope says how far its proof got, and goes on with what is reached") {
  const Runaway text({"--stop=2", "--points=2"});
  CHECK(text.status == ExitStatus::no_full_answer);
  CHECK(text.output.starts_with("M: proved only to time 0.9"));
  CHECK_THAT(text.output, !Contains("wider") && Contains("-inf") && Contains(" 2 "));
  CHECK_THAT(Runaway({"--stop=2", "--points=2", "--json"}).output,
             Contains(R"("time": [0])") && Contains(R"("unproved")") && Contains(R"("time": [2])"));
  CHECK(Runaway({"--stop=0.5", "--points=2"}).output.starts_with("M: proved to the stop time 0.5; "));
}

}  // namespace

}  // namespace settle
