// What a user sees of the rules of Modelica 3.6, C17 and IEEE 754.
#include <catch2/catch.hpp>
#include <cmath>

#include "tests/end_to_end/workplace.h"

namespace settle::testing {
namespace {

TEST_CASE_METHOD(Workplace, "every verb takes a start value, and --set takes arrays and strings") {
  save("Isomers.mo",
       "model Isomers Real a(start = 5), b(start = 10); equation der(a) = 0.3*b - 0.1*a; der(b) = 0.1*a - 0.3*b; end "
       "Isomers;");
  for (const char* how : {"--interpret", "--compile"}) {
    CHECK(settle({"steady", "Isomers.mo", "--set", "a.start=30", "--json", how}).number("a") == Approx(30));
    CHECK(settle({"steady", "Isomers.mo", "--json", how}).number("a") == Approx(11.25));
  }
  save(
      "Given.mo",
      R"(model Given parameter Real c[2] = {1, 2}; parameter String s = "a"; Real y = 10*c[1] + c[2] + (if s == "b" then 100 else 0); end Given;)");
  CHECK(settle({"steady", "Given.mo", "--set", "c={4,5}", "--set", "s=\"b\"", "--json"}).number("y") == 145);
}

TEST_CASE_METHOD(Workplace, "a model that begins at rest sizes its parameters in a steady state too") {
  save("Sized.mo",
       "model Sized parameter Real k(fixed = false, start = 1); Real h(start = 1), y = k; initial equation der(h) = 0; "
       "h = 4; equation der(h) = 3 - k*sqrt(h); end Sized;");
  CHECK(settle({"steady", "Sized.mo", "--json"}).number("y") == Approx(1.5));
}

TEST_CASE_METHOD(Workplace, "uses picks the version of a library, and a release follows its betas") {
  std::filesystem::create_directory(path("shelf"));
  const auto save_version = [&](const std::string& version, const std::string& value) {
    save("shelf/Props " + version + ".mo",
         "package Props constant Real c = " + value + "; annotation(version = \"" + version + "\"); end Props;");
  };
  save_version("1.0.0", "1");
  save_version("2.0.0 Beta 1", "2");
  save_version("2.0.0", "3");
  save("Old.mo", R"(model Old Real x = Props.c; annotation(uses(Props(version = "1.0.0"))); end Old;)");
  save("Any.mo", "model Any Real x = Props.c; end Any;");
  CHECK(settle({"steady", "Old.mo", "--library", "shelf", "--json"}).number("x") == 1);
  CHECK(settle({"steady", "Any.mo", "--library", "shelf", "--json"}).number("x") == 3);
}

TEST_CASE_METHOD(Workplace, "extremes of nothing and escapes in names follow the specification") {
  save("M.mo", R"(model M type Level = enumeration(low, middle, high); parameter Level none[0] = fill(Level.low, 0);
    Real 'open\?' = 100; Real y = 'open?' + 10*Integer(max(none)) + Integer(min(none)); end M;)");
  CHECK(settle({"steady", "M.mo", "--json"}).number("y") == 113);
}

TEST_CASE_METHOD(Workplace, "lifted C agrees with the C library at the edges") {
  const auto value_of = [&](const std::string& formula, const std::string& x) {
    save(
        "M.mo",
        R"(model M function f input Real x; output Real y; external "C" annotation(Include = "#include <math.h>\ndouble f(double x) { return )" +
            formula + R"(; }"); end f; parameter Real p = )" + x + "; Real y = f(p); end M;");
    return settle({"steady", "M.mo", "--json"}).number("y");
  };
  CHECK(value_of("fmax(sqrt(x), 2)", "-1") == 2);
  CHECK(value_of("round(x)", "0.49999999999999994") == 0);
  CHECK(value_of("hypot(x, x)", "1e-200") == Approx(std::hypot(1e-200, 1e-200)).epsilon(1e-14));
  CHECK(value_of("acosh(x)", "1.0000001") == Approx(std::acosh(1.0000001)).epsilon(1e-14));
}

}  // namespace

}  // namespace settle::testing
