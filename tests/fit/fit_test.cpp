#include <catch2/catch.hpp>

#include "compiler/fit/distributions.h"
#include "runtime/io/csv_reader.h"
#include "runtime/support/files.h"
#include "tests/common/flat_text.h"
#include "tests/end_to_end/workplace.h"
#include "tests/fit/known_curves.h"

namespace settle::fit {
namespace {

using Catch::Contains;
using testing::Workplace;

double line(double x) { return 0.5 * x + 5; }
double falling(double x) { return 100 - x * x / 4; }

Measurements sample(Curve curve, unsigned rows, double noise = 2) {
  std::mt19937 random(rows);
  return sample_of(curve, rows, random, noise);
}

TEST_CASE("quantiles agree with the tables") {
  CHECK(f_critical(0.05, 5, 20) == Approx(2.7109).epsilon(1e-4));
  CHECK(t_critical(0.05, 10) == Approx(2.2281).epsilon(1e-4));
  CHECK(normal_critical(0.05) == Approx(1.96).epsilon(1e-4));
  CHECK(critical_value([](double t) { return t_tail(t, 10); }, 0.05) == Approx(2.2281).epsilon(1e-4));
}

TEST_CASE("the default band holds a curve with a kink about as often as it says") {
  const Curve kinked = [](double x) { return 3 * std::min(x, 6.0); };
  int held = 0;
  for (unsigned rows = 80; rows < 180; ++rows)
    held += holds(fit_monotone(sample(kinked, rows), {}).band, kinked) ? 1 : 0;
  CHECK(held >= 90);
}

TEST_CASE("each method recovers a falling curve, the same each time") {
  const Options options = GENERATE(Options{Method::splines, {}, 0.999}, Options{Method::msquid, {}, 0.999},
                                   Options{Method::msquid, {Direction::decreasing}, 0.999, 3});
  const Band band = fit_monotone(sample(falling, 150), options).band;
  CHECK(holds(band, falling));
  CHECK(band.standard_error == Approx(2).epsilon(0.2));
  for (const Numbers& curve : {band.lower, band.estimate, band.upper})
    CHECK(std::is_sorted(curve.rbegin(), curve.rend()));
  CHECK(band.upper == fit_monotone(sample(falling, 150), options).band.upper);
}

TEST_CASE("the network takes several inputs") {
  Measurements data = sample(line, 200, 0.1);
  data.names = {"x", "z", "y"};
  data.inputs.push_back(evenly_spaced(0, 2, data.size()));
  for (std::size_t row = 0; row < data.size(); ++row) data.output[row] += data.inputs[1][row] * data.inputs[1][row];
  const Band band = resampled(fit_monotone(data, {.method = Method::msquid}).band, {{10}, {1}});
  CHECK(band.estimate[0] == Approx(11).margin(0.15));
  CHECK_THROWS_WITH(fit_monotone(data, {Method::msquid, {Direction::decreasing}}), Contains("not monotone"));
}

TEST_CASE("unfit data are refused with the cause") {
  CHECK_THROWS_WITH(fit_monotone(sample(line, 5), {}), Contains("too few rows"));
  CHECK_THROWS_WITH(fit_monotone(sample(falling, 50), {.directions = {Direction::increasing}}),
                    Contains("not monotone"));
  CHECK_THROWS_WITH(fit_monotone(sample([](double x) { return x * (20 - x); }, 50), {}), Contains("not monotone"));
  const ScratchFolder folder;
  const std::string path = folder.path() + "/data.csv";
  write_file(path, "level,flow\n1,2\n2,wet\n");
  CHECK_THROWS_WITH(read_measurements(path, {"level", "flux"}), Contains("no column 'flux'"));
  CHECK_THROWS_WITH(read_measurements(path, {"level", "flow"}), Contains("'wet'"));
}

TEST_CASE("a jump that the splines cannot follow gets a warning") {
  CHECK(fit_monotone(sample([](double x) { return x > 9 ? 10.0 : 0.0; }, 400, 0.1), {}).warnings.size() == 1);
  CHECK(fit_monotone(sample(line, 400), {}).warnings.empty());
}

TEST_CASE("a coarse band encloses the fine one") {
  const Band fine = fit_monotone(sample([](double x) { return x * x / 4; }, 100), {}).band;
  const Band coarse = coarsened(fine, 0.02, fine.size());
  CHECK(coarse.size() < 60);
  const Band again = resampled(coarse, fine.axes);
  CHECK(std::ranges::equal(again.lower, fine.lower, [](double a, double b) { return a <= b + 1e-12; }));
  CHECK(std::ranges::equal(again.upper, fine.upper, [](double a, double b) { return a >= b - 1e-12; }));
}

TEST_CASE("a fitted function states its confidence, and warns outside its data") {
  Measurements data = sample(line, 100, 0.1);
  data.names[0] = "x \"\\";
  const FlatText flat(as_modelica("F", fit_monotone(data, {}), data, {}) +
                      "model M parameter Real x = 10; Real y; equation y = F(x); end M;");
  CHECK(flat.value("y") == Approx(10).margin(0.1));
  CHECK_THAT(flat.warnings().at(0).message, Contains("95% confidence"));
  CHECK(flat.violated().empty());
  CHECK(flat.violated({"x=21"}).size() == 1);
}

TEST_CASE("the unconstrained band is what monotonicity tightens") {
  const Fitted fitted = fit_monotone(sample([](double x) { return 3 * std::min(x, 6.0); }, 100), {});
  CHECK(fitted.reversal > 0);
  CHECK(mean_width(fitted.band) < 0.9 * mean_width(fitted.unconstrained));
  CHECK(std::ranges::equal(fitted.unconstrained.lower, fitted.band.lower, std::less_equal{}));
}

TEST_CASE("a function in format version 1 opens, and one in a later format than Settle's does not") {
  const std::string model = "model M Real y = Outflow(4); end M;";
  std::string text = read_file(SETTLE_SOURCE_DIR "/tests/fit/OutflowVersion1.mo");
  CHECK(FlatText(text + model).value("y") == Approx(1).margin(0.02));
  text.replace(text.find("version = 1"), 11, "version = 3");
  CHECK_THROWS_WITH(FlatText(text + model), Contains("format version"));
}

TEST_CASE_METHOD(Workplace, "the measured tank's envelope holds its true level") {
  const std::string example = SETTLE_SOURCE_DIR "/generated-examples/measured_tank/";
  REQUIRE(settle({"fit", example + "outflow.csv", "--x", "level", "--y", "flow", "--increasing", "-o", "Outflow.mo"})
              .status == 0);
  REQUIRE(
      settle({"envelope", example + "MeasuredTank.mo", "Outflow.mo", "--points", "7", "--interpret", "-o", "out.csv"})
          .status == 0);
  CsvReader table(path("out.csv"), Texts{"time"});
  REQUIRE(table.header()[1].text == "level outer low");
  // With an outflow of 0.5 sqrt(level), this is when the tank reaches a level.
  const auto time_at = [](double level) {
    const double gap = 1.2 - 0.5 * std::sqrt(level);
    return gap > 0 ? 32 * (gap - 0.7 - 1.2 * std::log(gap / 0.7)) : 1e9;
  };
  int rows = 0;
  for (; table.next_row(); ++rows) {
    const auto cell = [&](std::size_t k) { return table.number_in(table.row()[k]).value_or(NAN); };
    CHECK(time_at(cell(1)) <= cell(0) + 1e-9);
    CHECK(time_at(cell(2)) >= cell(0) - 1e-9);
    CHECK(cell(2) - cell(1) < 0.6);
  }
  CHECK(rows == 7);
}

}  // namespace
}  // namespace settle::fit
