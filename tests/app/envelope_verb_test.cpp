#include <catch2/catch.hpp>

#include "compiler/lowering/pipeline.h"
#include "runtime/app/app.h"
#include "tests/common/flat_text.h"

namespace settle {
namespace {

using Catch::Contains;

struct EnvelopeRun {
  EnvelopeRun(const std::string& body, std::vector<std::string> words) {
    const FlatText flat("model M " + body + " end M;");
    const TextSink sink = [&](std::string_view text) { output += text; };
    words.insert(words.begin(), "envelope");
    status = answer(interpreted_simulator(flat.model()), words, sink, sink, {all_verbs()});
  }

  std::string output;
  ExitStatus status;
};

TEST_CASE("envelope says how far its proof got, and goes on with what is reached") {
  // x = 1/(1 - k t), which escapes at time 1 for the largest k, and is 2 at time 2 for the least.
  const std::string body = "parameter Real k = Settle.between(0.25, 1); Real x(start = 1); equation der(x) = k*x^2;";
  const EnvelopeRun text(body, {"--stop=2", "--points=2"});
  CHECK(text.status == ExitStatus::no_full_answer);
  CHECK(text.output.starts_with("M: proved only to time 0.9"));
  CHECK_THAT(text.output, !Contains("wider") && Contains("-inf") && Contains(" 2 "));
  CHECK_THAT(EnvelopeRun(body, {"--stop=2", "--points=2", "--json"}).output,
             Contains(R"("time": [0])") && Contains(R"("unproved")") && Contains(R"("time": [2])"));
  CHECK(EnvelopeRun(body, {"--stop=0.5", "--points=2"}).output.starts_with("M: proved to the stop time 0.5; "));
}

}  // namespace

}  // namespace settle
