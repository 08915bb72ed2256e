#include <catch2/catch.hpp>

#include "compiler/flatten/flatten.h"
#include "compiler/units/dimension.h"
#include "runtime/expression/graph.h"

namespace settle::units {
namespace {

std::string in_si(const std::string& unit) {
  const std::optional<Dimension> dimension = parse_unit(unit);
  return dimension ? unit_for(*dimension) : "unknown";
}

/// The messages for a model with `body` and a few quantities.
std::vector<std::string> conflicts_in(const std::string& body) {
  const ScopedGraph graph;
  Library library;
  library.add_source("M.mo", R"(model M
    import Modelica.Units.SI;
    SI.Length x; SI.Velocity v; SI.Time t; SI.Mass m; SI.Angle phi; Real plain; Real odd(unit = "furlong");
  )" + body + " end M;");
  std::vector<std::string> messages;
  for (const Diagnostic& conflict : flatten(library, "", {}, Calls::inlined).unit_conflicts)
    messages.push_back(conflict.message);
  return messages;
}

TEST_CASE("units are read as dimensions, and written in a short SI form") {
  const auto [unit, expected] = GENERATE(table<std::string, std::string>({
      {"kg.m2/s3", "W"},
      {"kV.mA", "W"},
      {"kW.h", "J"},
      {"kJ/K", "J/K"},
      {"(V.s)/A", "H"},
      {"km/h", "m/s"},
      {"m.s-2", "m/s2"},
      {"rev/min", "1/s"},
      {"ml", "m3"},
      {"ms", "s"},
      {"mbar", "Pa"},
      {"degC", "K"},
      {"cd", "cd"},
      {"rad", "1"},
      {"mol/(l.s)", "mol/(m3.s)"},
  }));
  CHECK(in_si(unit) == expected);
}

TEST_CASE("a unit that is malformed, ambiguous or unknown has no dimension") {
  for (const char* unit :
       {"", "J/kg.K", "m/s/s", "m^2", "m/", "(m", "m.", "dB", "pH", "yd", "%", "m99999999999", "m-"}) {
    CAPTURE(unit);
    CHECK(in_si(unit) == "unknown");
  }
}

TEST_CASE("dimensions that surely disagree are found") {
  const auto [body, message] = GENERATE(table<std::string, std::string>({
      {"equation v = x + t;", "'x' is in m, but 't' is in s"},
      {"equation der(v) = x/t;", "'der(v)' is in m/s2, but 'x/t' is in m/s"},
      {"equation x = v*time^2;", "is in m.s"},
      {"equation plain = 2*(x + 1 - m);", "'m' is in kg"},
      {"equation x = if plain > 0 then 1 else t;", "'t' is in s"},
      {"equation x = 1 + (if plain > 0 then x else t);", "'t' is in s"},
      {"equation plain = if x > t then 1 else 2;", "'t' is in s"},
      {"equation plain = max(x, v);", "'v' is in m/s"},
      {"equation plain = sin(x);", "sin() needs a pure number, but 'x' is in m"},
      {"equation plain = 2^t;", "an exponent must be a pure number"},
      {"equation x = cos(phi);", "'cos(phi)' is a pure number"},
      {"equation assert(x < m, \"\");", "'m' is in kg"},
      {"equation when x < 0 then reinit(v, x); end when;", "'v' is in m/s"},
      {"initial equation x = v;", "'v' is in m/s"},
      {"parameter SI.Time a = 1; parameter SI.Mass b = a;", "'b' is in kg, but 'a' is in s"},
      {"SI.Length many[50] = fill(t, 50);", "'many[1]' is in m"},
  }));
  CAPTURE(body);
  const std::vector<std::string> messages = conflicts_in(body);
  REQUIRE(messages.size() == 1);
  CHECK_THAT(messages[0], Catch::Contains(message));
}

TEST_CASE("what may be right raises no alarm") {
  const std::string body = GENERATE(
      "equation der(x) = v; x = v*time + 3; x^3 = x*x*x; plain = sin(phi) + exp(x/(v*t));",
      "equation v = 0.3*x; m = plain*x; v = sqrt(x); m = x^0.8; x = odd;", "equation v = 1*x; m = t/1; x = -1*phi;",
      "equation {der(x), der(v)} = [0, 1; -1, 0]*{x, v};", "equation plain = sin(time) + time + time^2;",
      "package P constant SI.Time one = 1; end P; equation v = x/P.one;",
      "parameter SI.Time one = 1; Real sized[integer(one)]; equation v = x/one;",
      "equation if plain > 0 then x = 0; else v = 0; end if;",
      "equation if plain > 0 then x = v*t; else v = x/t; end if;",
      "function f input Real u; output Real y; algorithm assert(u < u^2, \"\"); y := u + exp(u); end f; equation v = "
      "f(x);",
      "algorithm plain := x; v := plain;");
  CAPTURE(body);
  const std::vector<std::string> conflicts = conflicts_in(body);
  CAPTURE(conflicts);
  CHECK(conflicts.empty());
}

}  // namespace
}  // namespace settle::units
