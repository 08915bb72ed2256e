#include <catch2/catch.hpp>
#include <cmath>

#include "tests/end_to_end/workplace.h"

namespace settle::testing {
namespace {

using Catch::Contains;

struct PlantWithC : Workplace {
  PlantWithC() {
    save("Plant/package.mo", R"(package Plant
  function curve
    input Real x;
    output Real y;
  external "C" annotation(Include = "#include \"curve.c\"", IncludeDirectory = "modelica://Plant/C code");
  end curve;
  model Loop
    parameter Real wanted = 0.5;
    Real x(min = 0, max = 3, start = 1);
    Real h(start = 0, fixed = true);
  equation
    curve(x) = wanted;
    der(h) = curve(x) - h;
  end Loop;
end Plant;
)");
    save("Plant/C code/scale.h", "#pragma once\n#define SCALE 1.0\n");
    save("Plant/C code/curve.c", R"(#include <math.h>
#include "scale.h"
#include "scale.h"
#include "ModelicaUtilities.h"
double curve(double x) {
  if (x > 2) ModelicaError("too far");
  return SCALE*erf(x);
}
)");
  }

  Finished ask(const std::string& verb, const Command& options = {}) const {
    return settle(Command{verb, "Plant", "--model", "Plant.Loop", "--json"} + options);
  }
};

TEST_CASE_METHOD(PlantWithC, "C that is called as it is serves the solvers, but no proof") {
  const Finished steady = ask("steady");
  CHECK(std::erf(steady.number("x")) == Approx(0.5));
  CHECK_THAT(steady.errors, Contains("curve.c:7:16: note: there is no formula for 'erf'"));
  CHECK(std::erf(ask("steady", {"--interpret"}).number("x")) == Approx(0.5));
  CHECK(ask("sweep", {"--grid", "wanted=0.1:0.9:40", "--summary", "--threads", "2"}).number("converged") == 40);
  CHECK(ask("simulate").status == 0);
  CHECK(ask("steady", {"--set", "wanted=0.999"}).status == 3);
  for (const Command& words : {Command{"bounds"}, {"envelope"}, {"verify"}, {"steady", "--all"}}) {
    const Finished refused = ask(words[0], {words.begin() + 1, words.end()});
    CHECK(refused.status == 1);
    CHECK_THAT(refused.errors, Contains("proofs about the C function 'curve' are not supported"));
  }
  edit("Plant/C code/scale.h", "1.0", "2.0");
  CHECK(std::erf(ask("steady").number("x")) == Approx(0.25));
}

TEST_CASE_METHOD(PlantWithC, "an error in C has its own place, and that of the model's line") {
  edit("Plant/C code/curve.c", "SCALE*", "SCALF*");
  const Finished checked = ask("check");
  CHECK(checked.status == 1);
  CHECK_THAT(checked.errors,
             Catch::StartsWith("Plant/C code/curve.c:7:10: error: use of undeclared identifier 'SCALF'") &&
                 Contains("Plant/package.mo:5:37: note: the model includes the C code here"));
}

}  // namespace
}  // namespace settle::testing
