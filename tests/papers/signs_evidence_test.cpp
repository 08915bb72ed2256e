#include "tests/papers/worked_example.h"

namespace settle::testing {
namespace {

TEST_CASE_METHOD(WorkedExample, "a sign of the branch is not passed off as one of every steady state") {
  save("Wells.mo",
       "model Wells input Real u(min = -0.1, max = 0.1, start = 0); Real x(start = 1); Real y; "
       "equation der(x) = u + x - x^3; y = x^2; end Wells;");
  const nlohmann::json found = answer({"signs", "Wells.mo", "--observed", "y=+"});
  const nlohmann::json& y = found["responses"]["u"]["y"];
  CHECK(y["final"].dump() == R"(["+"])");
  CHECK(y["evidence"]["final"] == "branch");
  CHECK(y["graph"]["final"].dump() == R"(["+","0","-"])");
  CHECK(found["responses"]["u"]["x"]["evidence"]["final"] == "graph");
  CHECK(found["branch"]["status"] == "proved");
  CHECK(found["patterns"]["u"].size() == 1);
  CHECK(found["faults"].size() == 1);
  CHECK(found["graph_faults"].size() == 2);
  CHECK_THAT(settle({"signs", "Wells.mo", "--observed", "y=+"}).output,
             Catch::Contains("branch    u -> x -> y") && Catch::Contains("symptoms on the operating branch") &&
                 Catch::Contains("at another steady state"));

  const nlohmann::json everywhere = answer({"signs", "Wells.mo", "--graph-only"});
  CHECK(everywhere["responses"]["u"]["y"]["final"] == y["graph"]["final"]);
  CHECK(everywhere["responses"]["u"]["y"]["evidence"]["final"] == "open");
  CHECK(everywhere["branch"]["status"] == "not_asked");
}

}  // namespace
}  // namespace settle::testing
