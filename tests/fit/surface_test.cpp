#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

#include "runtime/support/text.h"
#include "tests/common/flat_text.h"
#include "tests/end_to_end/workplace.h"
#include "tests/fit/known_surfaces.h"

namespace settle::fit {
namespace {

using Catch::Contains;
using nlohmann::json;

constexpr Direction up = Direction::increasing;
constexpr Direction down = Direction::decreasing;

double valve(const Numbers& x) { return 20 * (x[0] + 0.1) * std::sqrt(1.2 - x[1]); }
double three_inputs(const Numbers& x) { return 6 * std::exp(x[1]) * (x[2] + 0.3) / (1 + 2 * x[0]); }

Measurements surface_sample(Surface surface, std::size_t inputs, std::size_t rows, double noise = 0.3) {
  std::mt19937 random(static_cast<unsigned>(rows));
  return sample_of(surface, scattered(inputs, rows, random), random, noise);
}

/// Holds the table `valve.csv`, with the columns a, b and y.
class ValveTable : public testing::Workplace {
 public:
  ValveTable() {
    const Measurements data = surface_sample(valve, 2, 150);
    std::string text = "a,b,y\n";
    for (std::size_t row = 0; row < data.size(); ++row)
      text += concat(data.inputs[0][row], ",", data.inputs[1][row], ",", data.output[row], "\n");
    save("valve.csv", text);
  }

  testing::Finished fit_with(Command words) const {
    words.insert(words.begin(), "fit");
    words.insert(words.end(), {"--y", "y", "--json"});
    return settle(std::move(words));
  }

  [[nodiscard]] json answer_of(const Command& words) const {
    const testing::Finished finished = settle(words);
    INFO(finished.errors);
    REQUIRE(finished.status == 0);
    return json::parse(finished.output);
  }

  /// Writes Valve.mo. The answer has the band at a and b of 0, 0.5 and 1.
  [[nodiscard]] json write_function() const {
    return answer_of(
        {"fit", "valve.csv", "--x", "a", "--x", "b", "--y", "y", "-o", "Valve.mo", "--points", "3", "--json"});
  }
};

TEST_CASE("the default band holds a surface about as often as it says") {
  int held = 0;
  for (std::size_t rows = 100; rows < 130; ++rows)
    held += holds(fit_monotone(surface_sample(valve, 2, rows), {}).band, valve) ? 1 : 0;
  CHECK(held >= 28);
}

TEST_CASE("each input's direction is found, and all curves follow it") {
  const Method method = GENERATE(Method::splines, Method::msquid);
  const Fitted fitted = fit_monotone(surface_sample(three_inputs, 3, 120, 0.2), {.method = method});
  CHECK(fitted.directions == std::vector{down, up, up});
  CHECK(resampled(fitted.band, {{0.2}, {0.7}, {0.5}}).estimate[0] ==
        Approx(three_inputs({0.2, 0.7, 0.5})).margin(0.25));
  const Band rising = mirrored(fitted.band, 0);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    for (const Numbers& curve : {rising.lower, rising.estimate, rising.upper})
      CHECK(largest_fall(rising, axis, curve, curve) < 1e-12);
  }
}

TEST_CASE("a direction that the data deny is refused, and one that they leave open gets a warning") {
  CHECK_THROWS_WITH(fit_monotone(surface_sample(valve, 2, 100), {.directions = {up, up}}), Contains("as 'b' rises"));
  const Surface hump = [](const Numbers& x) { return 10 * x[0] + 10 * std::sin(2.8 * x[1]); };
  CHECK_THROWS_WITH(fit_monotone(surface_sample(hump, 2, 100), {}), Contains("as 'b' rises in a part of the range"));
  const Measurements level_in_b = surface_sample([](const Numbers& x) { return 10 * x[0]; }, 2, 100);
  CHECK_THAT(fit_monotone(level_in_b, {}).warnings.at(0).message, Contains("how 'y' moves with 'b'"));
  CHECK(fit_monotone(level_in_b, {.directions = {up, down}}).warnings.empty());
}

TEST_CASE("between two levels of an input, the band allows for a bend that the data cannot show") {
  const Surface bent = [](const Numbers& x) { return 10 * x[0] * x[0] + 10 * x[1]; };
  std::mt19937 random(2);
  CHECK(holds(fit_monotone(sample_of(bent, gridded(2, 2, 60), random, 0.1), {}).band, bent));
}

TEST_CASE("few rows give a band of a usable width") {
  const Band band = fit_monotone(surface_sample(three_inputs, 3, 25), {}).band;
  CHECK(holds(band, three_inputs));
  CHECK(mean_width(band) < 20);
}

TEST_CASE("a coarse surface encloses the fine one, within its number of points") {
  const Band fine = mirrored(fit_monotone(surface_sample(three_inputs, 3, 120), {}).band, 0);
  const Band coarse = coarsened(fine, 0.01, 200);
  CHECK(coarse.size() <= 200);
  const Band again = resampled(coarse, fine.axes);
  CHECK(std::ranges::equal(again.lower, fine.lower, [](double a, double b) { return a <= b + 1e-12; }));
  CHECK(std::ranges::equal(again.upper, fine.upper, [](double a, double b) { return a >= b - 1e-12; }));
}

TEST_CASE("a function of three inputs follows the estimate, and goes on monotonely outside its data") {
  Measurements data = surface_sample(three_inputs, 3, 120, 0.1);
  data.names[1] = "b \"\\";
  const std::string function = as_modelica("F", fit_monotone(data, {}), data, {});
  const FlatText flat(function + R"(model M parameter Real a = 0.2;
    Real y = F(a, 0.7, 0.5), edge = F(1, 0.7, 0.5), beyond = F(1 + a, 0.7, 0.5); end M;)");
  CHECK(flat.value("y") == Approx(three_inputs({0.2, 0.7, 0.5})).margin(0.15));
  CHECK(flat.value("beyond") < flat.value("edge"));
  CHECK(flat.violated().size() == 1);
}

TEST_CASE_METHOD(ValveTable, "directions can be given in several ways") {
  const json expected{{"a", "increasing"}, {"b", "decreasing"}};
  for (const Command& words :
       std::vector<Command>{{"valve.csv", "--x", "a", "--x", "b"},
                            {"valve.csv", "--x", "a", "--x", "b", "--decreasing", "b", "--increasing=a"},
                            {"valve.csv", "--x", "a", "--increasing", "--x", "b", "--decreasing"},
                            {"--increasing", "valve.csv", "--x", "a", "--x", "b", "--decreasing", "b"}}) {
    CHECK(json::parse(fit_with(words).output)["directions"] == expected);
  }
  const auto error_with = [&](Command words) {
    words.insert(words.begin(), {"valve.csv", "--x", "a", "--x", "b"});
    return fit_with(words).errors;
  };
  CHECK_THAT(error_with({"--increasing"}), Contains("try --decreasing b"));
  CHECK_THAT(error_with({"--increasing", "a,b"}), Contains("try --decreasing b"));
  CHECK_THAT(error_with({"--increasing", "c"}), Contains("'c' is given a direction"));
  CHECK_THAT(error_with({"--increasing", "a", "--decreasing", "a"}), Contains("both"));
  CHECK_THAT(fit_with({"valve.csv", "--x", "a", "--increasing", "--decreasing"}).errors, Contains("give either"));
}

TEST_CASE_METHOD(ValveTable, "bounds cover the band at each call, and only monotonicity outside the data") {
  const json band = write_function();
  save("M.mo", R"(model M
    Real open = Valve(0.5, 0), shut = Valve(0.5, 1), more = Valve(0.5, -1), less = Valve(0.5, 2); end M;)");
  const json outer = answer_of({"bounds", "M.mo", "Valve.mo", "--json"})["modes"][0]["outer"];
  for (const auto& [name, point] : {std::pair{"open", 3}, {"shut", 5}}) {
    const double low = band["lower"][point];
    const double high = band["upper"][point];
    CHECK(outer[name][0] <= low + 1e-9);
    CHECK(outer[name][1] >= high - 1e-9);
    CHECK(outer[name][1].get<double>() - outer[name][0].get<double>() < 1.2 * (high - low));
  }
  CHECK(outer["more"][0].get<double>() == Approx(outer["open"][0].get<double>()).epsilon(1e-4));
  CHECK(outer["more"][1] > 1e9);
  CHECK(outer["less"][0] < -1e9);
  CHECK(outer["less"][1].get<double>() == Approx(outer["shut"][1].get<double>()).epsilon(1e-4));
}

TEST_CASE_METHOD(ValveTable, "an envelope has witnesses while one input stands and the other moves") {
  const json band = write_function();
  save("M.mo",
       "model M Real y = Valve(0.5, time); Real total(start = 0, fixed = true); equation der(total) = y; end M;");
  const json answer = answer_of({"envelope", "M.mo", "Valve.mo", "--points", "3", "--interpret", "--json"});
  const json& reached = answer["inner"]["total"][2];
  const json& proved = answer["outer"]["total"][2];
  const double truth = 8 * (std::pow(1.2, 1.5) - std::pow(0.2, 1.5));
  CHECK(reached[0] < truth);
  CHECK(reached[1] > truth);
  CHECK(proved[1].get<double>() - proved[0].get<double>() <
        1.2 * (reached[1].get<double>() - reached[0].get<double>()));
  CHECK(answer["outer"]["y"][1][0] <= band["lower"][4]);
  CHECK(answer["outer"]["y"][1][1] >= band["upper"][4]);
}

}  // namespace
}  // namespace settle::fit
