#include <catch2/catch.hpp>

#include "runtime/support/text.h"
#include "tests/common/flat_text.h"
#include "tests/io/scratch_folder.h"

namespace settle {
namespace {

using Catch::Contains;

/// `t` is the table, `a` and `b` are parameters for its inputs.
std::string model_with(const std::string& block, const std::string& settings) {
  return R"(package Modelica package Blocks
    package Interfaces
      partial block SIMO parameter Integer nout; input Real u; output Real y[nout]; end SIMO;
      partial block SI2SO input Real u1, u2; output Real y; end SI2SO;
    end Interfaces;
    package Types
      type Smoothness = enumeration(Linear, Akima, Steps, FritschButland, Steffen, ModifiedAkima, LinearSegments);
      type Extrapolation = enumeration(Hold, LastTwoPoints, Periodic, NoExtrapolation);
      type TimeEvents = enumeration(Always);
    end Types;
    package Tables block CombiTable1Ds end CombiTable1Ds; block CombiTable2Ds end CombiTable2Ds; end Tables;
  end Blocks; end Modelica;
  model M import Modelica.Blocks.Types.*; parameter Real a = 0, b = 0; Modelica.Blocks.Tables.)" +
         block + " t(" + settings + "); end M;";
}

std::string curve(const std::string& settings, const std::string& smoothness = "Linear") {
  return model_with("CombiTable1Ds", "u = a, smoothness = Smoothness." + smoothness + ", " + settings);
}

std::string surface(const std::string& settings, const std::string& smoothness) {
  return model_with("CombiTable2Ds", "u1 = a, u2 = b, smoothness = Smoothness." + smoothness + ", " + settings);
}

std::string on_file(const std::string& path) {
  return "tableOnFile = true, tableName = \"map\", fileName = \"" + path + '"';
}

TEST_CASE("each kind of spline has its own slopes") {
  // Halfway along a segment of width 1, a cubic lies above the chord by an eighth of the fall in its slope.
  const auto [smoothness, first_slope, second_slope] = GENERATE(table<std::string, double, double>({
      {"Akima", 2, 4},
      {"FritschButland", 1.5, 3.75},
      {"Steffen", 2, 4},
      {"ModifiedAkima", 1.5, 11.0 / 3},
  }));
  const FlatText flat(curve("table = [0, 0; 1, 1; 2, 4; 3, 9; 4, 16]", smoothness));
  CHECK(flat.value("t.y[1]", {"a=1.5"}) == Approx(2.5 + (first_slope - second_slope) / 8));
  CHECK(flat.value("t.y[1]", {"a=3"}) == Approx(9));
}

TEST_CASE("a table in two dimensions interpolates and extrapolates") {
  // Of a^2*b.
  const std::string table = "table = [0, 1, 2, 4; 0, 0, 0, 0; 1, 1, 2, 4; 2, 4, 8, 16]";
  const auto value = [&](const std::string& smoothness, const Texts& at, const std::string& more = "") {
    return FlatText(surface(table + more, smoothness)).value("t.y", at);
  };
  CHECK(value("Linear", {"a=1.5", "b=3"}) == Approx(7.5));
  CHECK(value("Akima", {"a=1.5", "b=3"}) == Approx(6.75));
  CHECK(value("Steps", {"a=1.5", "b=3"}) == 2);
  CHECK(value("Steps", {"a=1.5", "b=5"}) == Approx(12.5));
  CHECK(value("Akima", {"a=3", "b=5"}) == Approx(40));
  CHECK(value("Linear", {"a=3", "b=3"}, ", extrapolation = Extrapolation.Hold") == Approx(12));
  CHECK_THAT(errors_of(surface(table, "Steffen")).at(0), Contains("the only smooth table"));
}

TEST_CASE("a table is read from text or CSV") {
  const ScratchFolder folder;
  const std::string text = "#1\nfloat other(1,2)\n5 5\ndouble map(3, 2) # note\n0 0; 1\n\n 2 # note\n3,+8\n";
  CHECK(FlatText(curve(on_file(folder.file("a.txt", text)))).value("t.y[1]", {"a=2"}) == 5);
  const std::string csv = on_file(folder.file("a.CSV", "u;y\r\n0;0\r\n1;2\r\n3;8\r\n"));
  CHECK(FlatText(curve(csv + ", delimiter = \";\", nHeaderLines = 1")).value("t.y[1]", {"a=2"}) == 5);
}

TEST_CASE("a wrong file of tables is refused at its place") {
  const auto [name, text, error] = GENERATE(table<std::string, std::string, std::string>({
      {"a.txt", "", "a.txt' must begin with"},
      {"a.txt", "0 0\n", "1:1: a file of tables must begin"},
      {"a.txt", "#1\ndouble map(2,2)\n0 0\n1 x\n", "4:3: a finite number"},
      {"a.txt", "#1\ndouble map(2,2)\n0 0\n1\n", "2:1: this table needs 4 numbers, but has 3"},
      {"a.txt", "#1\ndouble map(2,-2)\n", "2:14: a size must be"},
      {"a.txt", "#1\ndouble map(2,2)\n1 0\n0 1\n", "4:1: the first column of a table must increase"},
      {"a.txt", "#1\ndouble mop(1,2)\n0 0\n", "has no table 'map'"},
      {"a.csv", "0,0\n1,2,3\n", "2:1: this row has 3 cells"},
      {"a.csv", "u,y\n0,0\n", "nHeaderLines"},
  }));
  const ScratchFolder folder;
  const Texts errors = errors_of(curve(on_file(folder.file(name, text))));
  REQUIRE(errors.size() == 1);
  CHECK_THAT(errors[0], Contains(error));
}

TEST_CASE("a large table on file is searched") {
  std::string squares;
  for (int k = 0; k < 2000; ++k) squares += concat(k, ',', k * k, '\n');
  const ScratchFolder folder;
  const FlatText flat(curve(on_file(folder.file("squares.csv", squares)), "Akima"));
  for (const double u : {0.0, 0.25, 700.0, 1234.5, 1999.0})
    CHECK(flat.value("t.y[1]", {concat("a=", u)}) == Approx(u * u).epsilon(1e-13));
  CHECK(flat.value("t.y[1]", {"a=2000"}) == Approx(1999.0 * 2001).epsilon(1e-13));
  REQUIRE(flat.warnings().size() == 1);
  CHECK_THAT(flat.warnings()[0].message, Contains("searches it"));
}

}  // namespace
}  // namespace settle
