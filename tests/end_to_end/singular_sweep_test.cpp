#include <catch2/catch.hpp>

#include "tests/end_to_end/workplace.h"

namespace settle::testing {
namespace {

TEST_CASE_METHOD(Workplace, "a compiled sweep fails the singular case that follows sound ones") {
  save("Recycle.mo", R"(model Recycle
    parameter Real purge = 0.1;
    Real a(start = 1), b(start = 1), c(start = 1);
  equation
    a = 1 + 0.3*b + (1 - purge)*c;
    b = 0.7*a;
    c = 0.3*a + 0.7*b;
  end Recycle;)");
  REQUIRE(settle({"build", "Recycle.mo", "-o", "recycle", "--cpu", "native"}).status == 0);
  const Finished finished = run({path("recycle"), "sweep", "--grid", "purge=0.2:0:3"});
  CHECK(finished.status == 3);
  CHECK_THAT(finished.errors, Catch::Contains("1 of 3 cases failed; the first is case 3"));
}

}  // namespace
}  // namespace settle::testing
