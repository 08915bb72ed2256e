#include "runtime/envelope/flowpipe.h"

#include <catch2/catch.hpp>
#include <cmath>
#include <iostream>
#include <random>

#include "runtime/bounds/box.h"
#include "runtime/envelope/linear_flow.h"
#include "tests/common/flat_text.h"
#include "tests/common/seeds.h"
#include "tests/common/simulated.h"
#include "tests/envelope/random_plants.h"

namespace settle {
namespace {

/// Holds one run of the Taylor models against simulations, for a and b within `radius` of 1.
struct HeldAgainstSimulations {
  HeldAgainstSimulations(const std::string& body, double radius, Flowpipe::Effort effort, std::uint64_t seed = 0) {
    INFO(body << " with radius " << radius << " and seed " << seed);
    const FlatText flat("model M " + body + " end M;");
    const std::vector<Expr> variables = symbols_where(flat.model(), is_unknown);
    const Settings ranges{{symbol(0), 1 - radius, 1 + radius}, {symbol(1), 1 - radius, 1 + radius}};
    const UncertainModel model = make_uncertain_model(flat.model(), ranges, variables, 0);
    constexpr int spans = 12;
    constexpr int looks_in_a_span = 7;
    std::vector<double> times(spans + 1);
    std::vector<double> finer(spans * looks_in_a_span + 1);
    for (int k = 0; k < std::ssize(finer); ++k) finer[k] = 0.5 * k / looks_in_a_span;
    for (std::size_t k = 0; k < times.size(); ++k) times[k] = finer[k * looks_in_a_span];
    const std::vector<Interval> numbers{model.numbers[0].range, model.numbers[1].range};
    const Enclosure outer = Flowpipe(model, effort).enclose({numbers, times, [] { return false; }}).enclosure;
    is_complete = outer.at_times.size() == times.size();

    std::mt19937_64 random(seed);
    std::uniform_real_distribution<double> share(-1, 1);
    std::vector<Box> reached(times.size());
    for (int sample = 0; sample < 8; ++sample) {
      const double a = 1 + radius * (sample < 4 ? (sample & 1) * 2 - 1 : share(random));
      const double b = 1 + radius * (sample < 4 ? (sample & 2) - 1 : share(random));
      std::size_t look = 0;
      const auto check = [&](double time, const Point& point) {
        const std::size_t row = look / looks_in_a_span;
        const bool is_at_time = look++ % looks_in_a_span == 0;
        const auto& rows = is_at_time ? outer.at_times : outer.between_times;
        Box values;
        for (std::size_t k = 0; k < variables.size() && row < rows.size(); ++k) {
          const double value = point[variables[k]];
          values.emplace_back(value);
          if ((rows[row][k] + Interval::around_zero(1e-6 * (1 + std::abs(value)))).contains(value)) continue;
          FAIL_CHECK(name_of(flat.model(), variables[k])
                     << " is " << value << " at time " << time << ", with a = " << a << " and b = " << b << ", outside "
                     << rows[row][k].low() << " to " << rows[row][k].high());
        }
        if (is_at_time) take_in(reached[row], values);
      };
      std::ignore = simulate_model(flat.model(), {{symbol(0), a, a}, {symbol(1), b, b}}, {finer, 1e-11}, check);
    }
    double proved_width = 0;
    double reached_width = 0;
    for (std::size_t row = 0; row < outer.at_times.size() && !reached[row].empty(); ++row) {
      proved_width += outer.at_times[row][0].width();
      reached_width += reached[row][0].width();
    }
    ratio = proved_width / reached_width;
  }

  bool is_complete = false;
  double ratio = 0;  ///< of the first variable's widths, over all times
};

TEST_CASE("no trajectory of a random plant leaves its Taylor models, through events and fast modes") {
  std::array<int, RandomPlants::kind_count> tried{};
  std::array<int, RandomPlants::kind_count> tight{};
  const bool was_long = for_each_seed(3ULL * RandomPlants::kind_count, [&](std::uint64_t seed) {
    const int kind = static_cast<int>(seed % RandomPlants::kind_count);
    const std::uint64_t round = seed / RandomPlants::kind_count;
    constexpr std::array radii{0.002, 0.02, 0.1};
    const auto effort = round % 2 == 0 ? Flowpipe::Effort::quick : Flowpipe::Effort::thorough;
    const HeldAgainstSimulations run(RandomPlants(seed).body(kind), radii[round % radii.size()], effort, seed);
    ++tried[kind];
    if (run.is_complete && run.ratio < 1.5) ++tight[kind];
  });
  for (int kind = 0; kind < RandomPlants::kind_count; ++kind) {
    INFO("kind " << kind);
    CHECK(tight[kind] > 0);
    if (was_long) std::cout << "kind " << kind << ": " << tight[kind] << " of " << tried[kind] << " are tight\n";
  }
}

TEST_CASE("Taylor models end where behaviours meet events in different orders") {
  const HeldAgainstSimulations run(
      "parameter Real a = 1, b = 1; Real x(start = 0), y(start = 0); Integer n(start = 0); equation der(x) = a; der(y) "
      "= b;"
      "when x > 1 then n = 2*pre(n) + 1; elsewhen y > 1 then n = 3*pre(n) + 2; end when;",
      0.1, Flowpipe::Effort::quick);
  CHECK_FALSE(run.is_complete);
}

TEST_CASE("Taylor models hold the behaviours that only graze a border, and those that slide along one") {
  const std::string start = "parameter Real a = 1, b = 1; Real x(start = 0), y(start = 0); equation ";
  CHECK(HeldAgainstSimulations(start + "der(y) = a*cos(time); der(x) = if y > b then 1 else 0;", 0.02,
                               Flowpipe::Effort::quick)
            .is_complete);
  CHECK(HeldAgainstSimulations(start + "der(x) = if x < b then a else 0; der(y) = x;", 0.02, Flowpipe::Effort::quick)
            .is_complete);
}

TEST_CASE("the bounds on a matrix exponential hold, for slow and fast modes") {
  using flowpipe::LinearFlow;
  using flowpipe::RealMatrix;
  // x' = -slow x, y' = slow x - fast y.
  const double fast = GENERATE(0.3, 7.0, 1e3, 1e7);
  const int fineness = GENERATE(1, 4);
  constexpr double slow = 0.2;
  RealMatrix slopes(2, 2);
  slopes(0, 0) = -slow;
  slopes(1, 0) = slow;
  slopes(1, 1) = -fast;
  const std::optional<LinearFlow> flow = LinearFlow::of(slopes, {1, 1}, fineness);
  REQUIRE(flow);
  const auto passed_on = [&](double time) {
    return slow / (fast - slow) * (std::exp(-slow * time) - std::exp(-fast * time));
  };
  const auto integral_of_decay = [](double rate) { return -std::expm1(-rate) / rate; };
  const LinearFlow exponential = flow.value_or(LinearFlow());
  CHECK(std::abs(exponential.end()(1, 0) - passed_on(1)) <= exponential.doubt()(1, 0));
  CHECK(exponential.doubt()(0, 0) < 1e-6);
  const auto response =
      exponential.respond(RealMatrix::identity(2), RealMatrix::identity(2), LinearFlow::Columns::apart);
  CHECK(response.integral(1, 1) >= integral_of_decay(fast));
  CHECK(response.integral(1, 1) <= 1.4 * integral_of_decay(fast));
  CHECK(response.integral(1, 0) >= slow / (fast - slow) * (integral_of_decay(slow) - integral_of_decay(fast)));
  for (int halvings = 0; halvings < 60; ++halvings) CHECK(response.peak(1, 0) >= passed_on(std::pow(0.7, halvings)));
}

}  // namespace

}  // namespace settle
