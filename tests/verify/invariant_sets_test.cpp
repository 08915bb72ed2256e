#include <catch2/catch.hpp>
#include <cmath>

#include "runtime/support/files.h"
#include "runtime/verify/lyapunov.h"
#include "runtime/verify/verification.h"
#include "tests/common/flat_text.h"
#include "tests/common/seeds.h"
#include "tests/common/simulated.h"
#include "tests/verify/random_plants.h"

namespace settle::verifying {
namespace {

std::vector<Expr> continuous_variables(const FlatModel& model) {
  return symbols_where(model, [](Role role) { return role == Role::continuous; });
}

InvariantSet found_by(InvariantMethod method, const FlatModel& model, const Settings& settings = {}) {
  const UncertainModel uncertain = make_uncertain_model(model, settings, continuous_variables(model), 0);
  InvariantSearch search(uncertain, 0, [] { return false; });
  search.search_by(method, std::vector(uncertain.claims.size(), true));
  return search.result();
}

/// At the corners of the numbers, with an input that is held at an end or jumps between them.
Box simulated_ranges(const FlatText& text, PlantDrawer& drawer) {
  const std::vector<Expr> variables = continuous_variables(text.model());
  std::vector<double> times(1501);
  for (std::size_t k = 0; k < times.size(); ++k) times[k] = 0.04 * static_cast<double>(k);
  Box reached(variables.size(), Interval::empty());
  for (int run = 0; run < 12; ++run) {
    const double p = run % 2 == 0 ? 0.95 : 1.05;
    const double q = run % 4 < 2 ? 0.95 : 1.05;
    std::vector<InputChange> changes{{0, text.symbol_of("u"), run < 4 ? 0.0 : 1.0}};
    while (run >= 8 && changes.back().time < 55) {
      changes.push_back({changes.back().time + drawer.number(1, 4), text.symbol_of("u"), 1 - changes.back().value});
    }
    const Settings settings{{text.symbol_of("p"), p, p}, {text.symbol_of("q"), q, q}};
    const SimulationSummary summary =
        simulate_model(text.model(), settings, {times, 1e-9, changes}, [&](double, const Point& now) {
          for (std::size_t k = 0; k < variables.size(); ++k) reached[k] = hull(reached[k], now[variables[k]]);
        });
    REQUIRE(!summary.cause);
  }
  return reached;
}

/// The limit is above the simulated peak by `slack` times the simulated swing. At least half of the plants must be
/// proved, so that the ranges that are compared mean something.
void hold_against_simulations(InvariantMethod method, int seeds, double slack,
                              const std::function<std::string(PlantDrawer&)>& draw) {
  int tried = 0;
  int proved = 0;
  for_each_seed(seeds, [&](std::uint64_t seed) {
    PlantDrawer drawer(seed);
    const std::string source = draw(drawer);
    INFO("seed " << seed << "\n" << source);
    const FlatText text(source);
    const Box reached = simulated_ranges(text, drawer);
    const double limit = reached[0].high() + slack * reached[0].width();
    const InvariantSet set = found_by(method, text.model(), {{text.symbol_of("limit"), limit, limit}});
    for (std::size_t k = 0; k < reached.size(); ++k) {
      CAPTURE(k, reached[k].low(), reached[k].high(), set.bounds.values[k].low(), set.bounds.values[k].high());
      CHECK((set.bounds.values[k] + Interval::around_zero(1e-6)).contains(reached[k]));
    }
    ++tried;
    proved += set.bounds.is_shown[0] ? 1 : 0;
  });
  CHECK(2 * proved > tried);
}

TEST_CASE("an invariant box holds the simulations of random networks", "[invariant]") {
  hold_against_simulations(InvariantMethod::box, 20, 0.15,
                           [](PlantDrawer& drawer) { return drawer.network(drawer.below(2) == 0); });
}

TEST_CASE("a tilted box holds the simulations of random networks", "[invariant]") {
  hold_against_simulations(InvariantMethod::tilted_box, 12, 0.15,
                           [](PlantDrawer& drawer) { return drawer.network(false); });
}

TEST_CASE("the boxes of the modes hold the simulations of random thermostats", "[invariant]") {
  hold_against_simulations(InvariantMethod::boxes_of_modes, 8, 0.05,
                           [](PlantDrawer& drawer) { return drawer.rooms(1); });
}

TEST_CASE("the boxes of subsystems hold the simulations of random buildings", "[invariant]") {
  hold_against_simulations(InvariantMethod::subsystems, 6, 0.1,
                           [](PlantDrawer& drawer) { return drawer.rooms(2 + drawer.below(4)); });
}

TEST_CASE("an ellipsoid holds the simulations of random oscillators", "[invariant]") {
  hold_against_simulations(InvariantMethod::ellipsoid, 8, 1, &PlantDrawer::masses);
  hold_against_simulations(InvariantMethod::ellipsoid, 6, 2, &PlantDrawer::control_loop);
}

TEST_CASE("a recurrent envelope holds the simulations of random oscillators", "[invariant]") {
  hold_against_simulations(InvariantMethod::recurrent_envelope, 4, 0.3, &PlantDrawer::masses);
  hold_against_simulations(InvariantMethod::recurrent_envelope, 4, 0.3, &PlantDrawer::control_loop);
  hold_against_simulations(InvariantMethod::recurrent_envelope, 4, 0.3, &PlantDrawer::sampled_loop);
}

TEST_CASE("the boxes of the modes hold the simulations of sampled thermostats", "[invariant]") {
  hold_against_simulations(InvariantMethod::boxes_of_modes, 4, 0.15,
                           [](PlantDrawer& drawer) { return drawer.rooms(1, true); });
}

TEST_CASE("the box of a long rod is its steady state", "[invariant]") {
  const FlatText text(R"(model Rod
    input Real q(min = 0, max = 1, start = 0.5);
    Real T[40](each start = 0, each fixed = true, each min = 0);
  equation
    for i in 1:40 loop
      der(T[i]) = (if i == 1 then q else T[i - 1] - T[i]) - (T[i] - (if i == 40 then 0 else T[i + 1]));
    end for;
  end Rod;)");
  const InvariantSet set = found_by(InvariantMethod::box, text.model());
  CHECK(std::ranges::count(set.bounds.is_shown, false) == 0);
  for (int k = 0; k < 40; ++k) {
    CHECK(set.bounds.values[k].contains(Interval::enclosing(0, 40 - k)));
    CHECK(set.bounds.values[k].high() < 1.01 * (40 - k));
  }
}

TEST_CASE("an insulated rod stays between the extremes of its start", "[invariant]") {
  const FlatText text(R"(model Rod
    parameter Real k = Settle.between(1, 2);
    Real T[20](start = linspace(290, 309, 20), each fixed = true);
  equation
    for i in 1:20 loop
      der(T[i]) = (if i == 1 then 0 else k*(T[i - 1] - T[i])) + (if i == 20 then 0 else k*(T[i + 1] - T[i]));
    end for;
    assert(T[1] < 309.01, "hot");
  end Rod;)");
  const InvariantSet set = found_by(InvariantMethod::box, text.model());
  CHECK(set.bounds.is_shown[0]);
  CHECK(set.bounds.values[0].contains(Interval::enclosing(290, 299.5)));
}

TEST_CASE("no method hides the resonance of an oscillator", "[invariant]") {
  // An input that turns with the velocity reaches coth(pi d/(2 sqrt(1 - d^2))), at the damping ratio d.
  const double peak = 1 / std::tanh(M_PI * 0.2 / (2 * std::sqrt(1 - 0.2 * 0.2)));
  const FlatText text(R"(model M
    input Real u(min = -1, max = 1, start = 0);
    Real x(start = 0, fixed = true), v(start = 0, fixed = true);
  equation
    der(x) = v;
    der(v) = u - x - 0.4*v;
    assert(x < 4.5, "high");
  end M;)");
  for (const InvariantMethod method : {InvariantMethod::ellipsoid, InvariantMethod::recurrent_envelope}) {
    const InvariantSet set = found_by(method, text.model());
    CHECK(set.bounds.is_shown[0]);
    CHECK(set.bounds.values[0].contains(Interval::around_zero(peak)));
  }
  CHECK(!found_by(InvariantMethod::box, text.model()).bounds.is_shown[0]);
}

TEST_CASE("no method shows what fails only after a very long time", "[invariant]") {
  const std::string rate =
      GENERATE("1e-9", "1e-9*x", "-x + 1e-9*time", "-x + (if time > 1e9 then 5 else 0)", "-x + (if late then 5 else 0)",
               "-x + 3*(1 - exp(-1e-9*time))", "1e-9*sqrt(abs(x - 1))");
  const bool has_event = rate.find("late") != std::string::npos;
  const FlatText text(concat("model M Real x(start = 1, fixed = true);",
                             has_event ? "Boolean late(start = false, fixed = true);" : "", "equation der(x) = ", rate,
                             ";", has_event ? "when time > 1e9 then late = true; end when;" : "",
                             "assert(x < 2, \"high\"); end M;"));
  for (int method = 0; method <= static_cast<int>(InvariantMethod::recurrent_envelope); ++method) {
    CAPTURE(rate, method);
    CHECK(!found_by(static_cast<InvariantMethod>(method), text.model()).bounds.is_shown[0]);
  }
}

TEST_CASE("Lyapunov's equation is solved, and definiteness is not taken on trust", "[invariant]") {
  RealMatrix oscillator(2, 2);
  oscillator(0, 1) = 1;
  oscillator(1, 0) = -4;
  oscillator(1, 1) = -0.5;
  RealMatrix noise(2, 2);
  noise(1, 1) = 1;
  const RealMatrix gramian = solve_lyapunov(oscillator, noise, 2).value_or(RealMatrix(2, 2));
  CHECK(gramian(0, 0) == Approx(0.25));
  CHECK(gramian(1, 1) == Approx(1));
  oscillator(1, 1) = 0.5;
  CHECK(!solve_lyapunov(oscillator, noise, 2));

  flowpipe::IntervalMatrix matrix(gramian);
  CHECK(is_positive_definite(matrix));
  matrix(0, 1) = matrix(1, 0) = Interval::around_zero(0.51);
  CHECK(!is_positive_definite(matrix));
}

Verification verdicts_on(const FlatText& text, const VerifyOptions& options = {}, double seconds = 600) {
  return verify(text.model(), {}, continuous_variables(text.model()), 0, seconds, {}, options);
}

TEST_CASE("a large plant gets its verdict without a graph, unless that is asked for", "[invariant]") {
  const FlatText text(read_file(SETTLE_SOURCE_DIR "/tests/benchmarks/verify/TankChain.mo"));
  const Verification result = verdicts_on(text);
  CHECK(std::ranges::count(result.findings, AssertionVerdict::holds, &Finding::verdict) == 30);
  CHECK(result.invariant.methods == std::vector{InvariantMethod::box, InvariantMethod::tilted_box});
  CHECK(result.has_no_graph);
  CHECK(result.graph.states.empty());

  const Verification with_graph = verdicts_on(text, {.most_states = 1, .needs_graph = true}, 1);
  CHECK(!with_graph.has_no_graph);
  CHECK(!with_graph.graph.obstacle.empty());
}

TEST_CASE("nothing is proved once the time is up", "[invariant]") {
  const FlatText text(read_file(SETTLE_SOURCE_DIR "/tests/benchmarks/verify/TankChain.mo"));
  const Verification result = verdicts_on(text, {}, 0);
  CHECK(result.graph.obstacle == time_ran_out);
  CHECK(result.findings[0].verdict == AssertionVerdict::unknown);
}

TEST_CASE("the min and max of a loop are proved where they hold", "[invariant]") {
  const auto with_most_flow = [](double most) {
    return concat(R"(model Coil
      input Real load(min = 1, max = 2, start = 1.5);
      Real flow_rate(min = 0.1, max = )",
                  most, R"(, start = 1), head(min = 0, max = 10, start = 3);
      Real T(start = 1, fixed = true);
    equation
      flow_rate^2 = (0.6 + 0.4*tanh(T - 1))^2*head;
      head = 8 - 2*flow_rate^2;
      der(T) = load - flow_rate*T;
      assert(T < 2, "warm");
    end Coil;)");
  };
  {
    const FlatText wide(with_most_flow(20));
    const Verification result = verdicts_on(wide);
    CHECK(result.findings[0].verdict == AssertionVerdict::holds);
    CHECK(!result.graph.states.empty());
  }
  // The flow is 1.46 under the full load.
  const FlatText narrow(with_most_flow(1.4));
  const Verification result = verdicts_on(narrow);
  CHECK(result.findings[0].verdict == AssertionVerdict::unknown);
  CHECK(result.straying_variables == std::vector{narrow.symbol_of("flow_rate")});
}

}  // namespace
}  // namespace settle::verifying
