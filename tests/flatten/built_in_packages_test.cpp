#include <catch2/catch.hpp>
#include <cmath>

#include "runtime/expression/tape.h"
#include "runtime/model/given_values.h"
#include "runtime/model/settings.h"
#include "tests/common/flat_text.h"

namespace settle {
namespace {

using Numbers = std::vector<double>;

/// As much of a standard library as the table blocks need. Their own bodies are never read.
const std::string library = R"(package Modelica package Blocks
  package Interfaces
    partial block MO parameter Integer nout; output Real y[nout]; end MO;
    partial block SIMO extends MO; input Real u; end SIMO;
    partial block MIMOs parameter Integer n; input Real u[n]; output Real y[n]; end MIMOs;
  end Interfaces;
  package Types
    type Smoothness = enumeration(LinearSegments, ContinuousDerivative, ConstantSegments);
    type Extrapolation = enumeration(HoldLastPoint, LastTwoPoints, Periodic, NoExtrapolation);
    type TimeEvents = enumeration(Always, AtDiscontinuities, NoTimeEvents);
  end Types;
  package Sources block CombiTimeTable end CombiTimeTable; end Sources;
  package Tables block CombiTable1Ds end CombiTable1Ds; block CombiTable1Dv end CombiTable1Dv; end Tables;
end Blocks; end Modelica;
)";

std::string model_with(const std::string& block) {
  return library + "model M import Modelica.Blocks.Types.*; Modelica.Blocks." + block + "; end M;";
}

/// The block's last output at each of the times.
Numbers outputs(const std::string& block, const Numbers& times) {
  const FlatText flat(model_with(block));
  Point point = given_values(flat.model(), {});
  Numbers results;
  for (const double time : times) {
    point.set(model_time(), time);
    for (const Equation& equation : flat.model().equations) point.set(equation.left, evaluate(equation.right, point));
    results.push_back(point[flat.model().equations.back().left]);
  }
  return results;
}

Numbers time_table(const std::string& settings, const Numbers& times) {
  return outputs("Sources.CombiTimeTable t(" + settings + ")", times);
}

TEST_CASE("a time table interpolates and extrapolates") {
  const std::string table = "table = [1, 10; 2, 20; 4, 0]";
  const Numbers times = {-1, 0, 1, 1.5, 3, 4, 5.5};
  CHECK(time_table(table, times) == Numbers{0, 0, 10, 15, 10, 0, -15});
  CHECK(time_table(table + ", extrapolation = Extrapolation.HoldLastPoint", times) == Numbers{0, 10, 10, 15, 10, 0, 0});
  CHECK(time_table(table + ", extrapolation = Extrapolation.Periodic", times) == Numbers{0, 10, 10, 15, 10, 10, 15});
  CHECK(time_table(table + ", smoothness = Smoothness.ConstantSegments", times) == Numbers{0, 0, 10, 10, 20, 0, -15});
  CHECK(time_table("table = [1, 7]", {0, 9}) == Numbers{7, 7});
}

TEST_CASE("a time table jumps at a repeated time") {
  const std::string table = "table = [0, 5; 0, 0; 1, 1; 1, 3; 2, 4; 2, 9]";
  CHECK(time_table(table + ", startTime = -9, shiftTime = 0", {-1, 0, 0.5, 1, 2, 3}) == Numbers{5, 0, 0.5, 3, 9, 9});
  CHECK(time_table(table + ", extrapolation = Extrapolation.Periodic", {2, 3, 3.5}) == Numbers{0, 3, 3.5});
}

TEST_CASE("a time table can be moved and stretched") {
  const std::string table = "table = [0, 0, 1; 1, 0, 3], offset = {100}, startTime = 2, timeScale = 4";
  CHECK(time_table(table, {1, 2, 4}) == Numbers{100, 101, 102});
  CHECK(time_table(table + ", shiftTime = 0", {1, 2, 4}) == Numbers{100, 102, 103});
  CHECK(time_table(table + ", columns = {2}", {4}) == Numbers{100});
}

TEST_CASE("tables look up their inputs") {
  const std::string table = "table = [0, 0, 1; 2, 4, 0]";
  CHECK(outputs("Tables.CombiTable1Ds t(u = time, columns = {2}, " + table + ")", {-1, 1, 3}) == Numbers{-2, 2, 6});
  CHECK(outputs("Tables.CombiTable1Dv t(u = {0, time}, extrapolation = Extrapolation.Periodic, " + table + ")",
                {-0.5, 0, 2, 2.5}) == Numbers{0.25, 1, 0, 0.75});
}

TEST_CASE("a table asserts its order and, if asked to, its range") {
  const auto violated = [](const std::string& settings) {
    return FlatText(model_with("Tables.CombiTable1Ds t(u = 3, " + settings + ")")).violated();
  };
  CHECK(violated("table = [0, 0; 1, 1]").empty());
  CHECK(violated("table = [1, 0; 0, 1]") == Texts{"the first column of a table must increase"});
  CHECK(violated("table = [0, 0; 1, 1], extrapolation = Extrapolation.NoExtrapolation") ==
        Texts{"the input lies outside the table"});
}

TEST_CASE("a table that cannot be used is refused where it is declared") {
  const auto [settings, reason] = GENERATE(table<std::string, std::string>({
      {"tableOnFile = true", "needs its 'fileName'"},
      {"tableOnFile = true, fileName = \"no such file.txt\"", "'no such file.txt' cannot be read"},
      {"startTime = 1", "at least one row"},
      {"table = [0, 1], columns = {3}", "does not have"},
  }));
  const Texts errors = errors_of(model_with("Sources.CombiTimeTable t(" + settings + ")"));
  REQUIRE(errors.size() == 1);
  CHECK_THAT(errors[0], Catch::StartsWith("15:") && Catch::Contains(reason));
}

TEST_CASE("units, constants, conversions and icons resolve without the standard library") {
  const FlatText flat(R"(model M
    extends Modelica.Icons.Example;
    import Modelica.Units.Conversions.*;
    Modelica.Units.SI.MassFraction share = Modelica.Math.asinh(0.5);
    Modelica.SIunits.Temp_K boiling = from_degF(212);
    Modelica.SIunits.Conversions.NonSIunits.Angle_deg angle = Modelica.SIunits.Conversions.to_deg(Modelica.Constants.pi);
  end M;)");
  CHECK(flat.value("share") == Approx(std::asinh(0.5)));
  CHECK(flat.variable("share").max.is(1));
  CHECK(flat.value("boiling") == Approx(373.15));
  CHECK(flat.value("angle") == Approx(180));
  CHECK(flat.model().declaration_of(flat.variable("angle")).unit == "deg");
}

}  // namespace
}  // namespace settle
