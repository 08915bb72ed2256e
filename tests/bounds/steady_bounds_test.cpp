#include "runtime/bounds/steady_bounds.h"

#include <algorithm>
#include <catch2/catch.hpp>
#include <random>

#include "compiler/qp/hidden_invariants.h"
#include "runtime/expression/loop.h"
#include "tests/model/sketch.h"

namespace settle {
namespace {

class Bounded : public Sketch {
 public:
  Expr uncertain(double low, double high) { return between((low + high) / 2, low, high, ++serial_); }

  RangeOutcome solve(const Settings& settings = {}) {
    bounds = bound_steady_states(model, settings, {.time_limit = 600, .box_limit = 2000}, question);
    return bounds.outcome;
  }

  [[nodiscard]] const SymbolRange* find(Expr symbol) const {
    const std::vector<SymbolRange>& ranges = bounds.modes.at(0).ranges;
    const auto found = std::ranges::find(ranges, symbol, &SymbolRange::symbol);
    return found == ranges.end() ? nullptr : &*found;
  }

  void check(Expr symbol, double low, double high) const {
    const SymbolRange* range = find(symbol);
    REQUIRE(range != nullptr);
    CAPTURE(name_of(model, symbol), range->outer.low(), range->outer.high());
    CHECK(range->outer.contains(Interval::enclosing(low, high)));
    CHECK(range->outer.width() <= 1.01 * (high - low) + 1e-6);
    CHECK(range->outer.contains(range->inner));
  }

  Expr valve(const std::string& name) {
    return declare({.name = name, .start = 1}, {.role = Role::input, .type = Type::boolean});
  }

  BoundsQuestion question;
  SteadyBounds bounds;

 private:
  double serial_ = 0;
};

}  // namespace

TEST_CASE_METHOD(Bounded, "marks, inputs and settings are uncertain, and other parameters follow them") {
  const Expr gain = parameter({.name = "gain", .value = uncertain(1, 2)});
  const Expr offset = parameter({.name = "offset", .value = 0});
  const Expr twice = parameter({.name = "twice", .value = 2 * gain});
  const Expr feed = declare({.name = "feed", .start = 4, .min = 3, .max = 5}, {.role = Role::input});
  const Expr level = real({"level"});
  const Expr depth = real({"depth"});
  equate(der(level), feed - (twice - gain) * (level - offset));
  equate(depth, -level);

  CHECK(solve() == RangeOutcome::within_gap);
  check(level, 1.5, 5);
  check(depth, -5, -1.5);
  check(twice, 2, 4);
  check(feed, 3, 5);
  CHECK(find(offset) == nullptr);
  const std::vector<SymbolValue>& deepest = find(depth)->reached_at[0];
  CHECK(deepest.front().value == Approx(1));
  CHECK(deepest.back().value == Approx(5));

  CHECK(solve({{gain, 4, 4}, {feed, 4, 4}, {offset, -1, 1}}) == RangeOutcome::within_gap);
  check(level, 0, 2);
  check(feed, 4, 4);
}

TEST_CASE_METHOD(Bounded, "two marks with the same range are two unknowns") {
  const Expr x = real({"x"});
  equate(x, parameter({.name = "a", .value = uncertain(0, 1)}) - parameter({.name = "b", .value = uncertain(0, 1)}));
  CHECK(solve() == RangeOutcome::within_gap);
  check(x, -1, 1);
}

TEST_CASE_METHOD(Bounded, "a limit may itself be uncertain") {
  const Expr least = parameter({.name = "least", .value = uncertain(1, 2)});
  const Expr most = parameter({.name = "most", .value = between(2.5, least, 3, 7)});
  const Expr room = real({"room"});
  equate(room, most - least);
  CHECK(solve() == RangeOutcome::within_gap);
  check(room, 0, 2);
}

TEST_CASE_METHOD(Bounded, "min and max choose among the roots") {
  const Expr least = parameter({.name = "least", .value = -10});
  const Expr x = real({.name = "x", .start = 2, .min = least});
  equate(square(x), uncertain(4, 9));
  CHECK(solve() == RangeOutcome::within_gap);
  check(x, -3, 3);
  CHECK(solve({{least, 0, 0}}) == RangeOutcome::within_gap);
  check(x, 2, 3);
  CHECK(solve({{least, 4, 4}}) == RangeOutcome::no_solution);
  CHECK(bounds.modes.empty());
}

TEST_CASE_METHOD(Bounded, "a decimal is enclosed, not rounded") {
  const Expr x = real({"x"});
  equate(x, (Expr(0.1) + 0.2 - 0.3) * 1e6);
  solve();
  check(x, 0, 0);
}

TEST_CASE_METHOD(Bounded, "a conserved total keeps its uncertain start value") {
  const Expr a = real({.name = "a", .start = uncertain(1, 2), .min = 0, .max = 10});
  const Expr b = real({.name = "b", .start = 1, .min = 0, .max = 10});
  const Expr flow = parameter({.name = "k", .value = uncertain(1, 2)}) * a - b;
  equate(der(a), -flow);
  equate(der(b), flow);
  CHECK(solve() == RangeOutcome::within_gap);
  check(a, 2.0 / 3, 1.5);
}

TEST_CASE_METHOD(Bounded, "a conserved logarithm chooses among the steady states") {
  const Expr a = real({.name = "a", .start = 1, .min = 1, .max = 10});
  const Expr b = real({.name = "b", .start = 1, .min = 1, .max = 10});
  const Expr flow = parameter({.name = "k", .value = uncertain(1, 2)}) * a - b;
  equate(der(a), -flow * a);
  equate(der(b), flow);
  qp::add_hidden_invariants(model);
  // log(a) + b stays 1, and neither may be below 1.
  CHECK(solve() == RangeOutcome::within_gap);
  CHECK(find(a)->outer.contains(Interval::enclosing(1, 1)));
  CHECK(find(a)->outer.width() < 1e-3);
}

TEST_CASE_METHOD(Bounded, "a point that ignores a hidden conserved quantity is no witness") {
  const Expr a = real({.name = "a", .start = 1, .min = 0.1, .max = 10});
  const Expr b = real({.name = "b", .start = 1, .min = 0.1, .max = 10});
  const Expr flow = parameter({.name = "k", .value = uncertain(1, 2)}) * a - b;
  // atan(a) + b is conserved, which is no power law.
  equate(der(a), -flow * (1 + a * a));
  equate(der(b), flow);
  CHECK(solve() != RangeOutcome::within_gap);
  CHECK(find(a)->inner.is_empty());
}

TEST_CASE_METHOD(Bounded, "a while loop is refused") {
  const Expr x = real({"x"});
  equate(x, results_of({{local(0)}, {uncertain(1, 2)}, local(0) < 10, {2 * local(0)}})[0]);
  CHECK_THROWS_WITH(solve(), Catch::Contains("not supported"));
}

TEST_CASE_METHOD(Bounded, "a band bounds the level at rest and the rate in motion") {
  const Expr level = real({.name = "level", .start = 1, .min = 0, .max = 16});
  equate(der(level), 2 - increasing(sqrt(level), sqrt(level), 2 * sqrt(level), level, 1));
  CHECK(solve() == RangeOutcome::within_gap);
  check(level, 1, 4);
  question = {{{level, 1, 4}}, Derivatives::free};
  CHECK(solve() == RangeOutcome::within_gap);
  check(der(level), -6, 0);
}

TEST_CASE_METHOD(Bounded, "a value that no monotone function in the band takes is no witness") {
  const Expr x = real({.name = "x", .min = 0, .max = 2});
  const Expr y = real({"y"});
  equate(x, 1);
  // The function starts at 0 or above, and ends at 1 or below.
  equate(y, increasing(0.5, -x, 3 - x, x, 1));
  solve();
  CHECK(find(y)->outer.contains(Interval::enclosing(0, 1)));
  CHECK_FALSE(find(y)->inner.low() < -1e-6);
  CHECK_FALSE(find(y)->inner.high() > 1 + 1e-6);
}

TEST_CASE_METHOD(Bounded, "two uses of one function keep their order") {
  const Expr rise = real({"rise"});
  equate(rise, increasing(0.5, 0.0, 1, 2, 1) - increasing(0.5, 0.0, 1, 1, 1));
  CHECK(solve() == RangeOutcome::within_gap);
  check(rise, 0, 1);
}

TEST_CASE_METHOD(Bounded, "there may be fewer equations than unknowns") {
  const Expr x = real({.name = "x", .min = 0});
  const Expr y = real({.name = "y", .min = 1});
  equate(x + y, 3);
  CHECK(solve() == RangeOutcome::within_gap);
  check(x, 0, 2);
}

TEST_CASE_METHOD(Bounded, "a strict limit rules out a shut valve") {
  const Expr flow = real({"flow"});
  equate(flow, select(valve("open"), uncertain(1, 2), 0.0));
  question.given = {{flow, 1, 0, true}};
  CHECK(solve() == RangeOutcome::within_gap);
  CHECK(bounds.modes.size() == 1);
  check(flow, 1, 2);
}

TEST_CASE_METHOD(Bounded, "settings of twenty valves are pruned") {
  std::vector<Expr> flows;
  flows.reserve(20);
  for (int k = 0; k < 20; ++k) flows.push_back(select(valve(concat("open", k)), 1, 0.0));
  const Expr total = real({"total"});
  equate(total, sum(flows));
  question.given = {{total, 1, 18.5}};
  CHECK(solve() == RangeOutcome::within_gap);
  CHECK(bounds.modes.size() == 21);
  CHECK(bounds.boxes < 5000);
}

TEST_CASE("no state of a random network of valves and bands lies outside its mode") {
  constexpr int valves = 3;
  int states = 0;
  for (unsigned seed = 0; seed < 30; ++seed) {
    std::mt19937 random(seed);
    const auto draw = [&](int count) { return static_cast<double>(random() % count); };
    Bounded network;
    const Expr level = network.real({.name = "level", .start = 1, .min = 0, .max = 4});
    std::vector<double> gains;
    Expr rate = 0.0;
    for (int k = 0; k < valves; ++k) {
      gains.push_back(draw(7) - 3.5);
      const Expr flow = increasing(level, sqrt(level), level + 1, level, k + 1);
      rate = rate + select(network.valve(concat("open", k)), gains.back() * flow, 0.0);
    }
    network.equate(der(level), rate);
    const GivenLimit limit{der(level), 2 * draw(2) - 1, draw(9) - 4, draw(2) == 0};
    // With no time at all, the undecided modes must hold everything.
    const SteadyBounds bounds = bound_steady_states(
        network.model, {}, {.time_limit = seed % 5 == 0 ? 0.0 : 600.0, .box_limit = 30}, {{limit}, Derivatives::free});
    for (int trial = 0; trial < 100; ++trial) {
      const double height = draw(41) / 10;
      Point state;
      double change = 0;
      for (int k = 0; k < valves; ++k) {
        state.set(symbol(k + 1), draw(2));
        change += state[symbol(k + 1)] * gains[k] * std::lerp(std::sqrt(height), height + 1, draw(5) / 4);
      }
      if (limit.side * (change - limit.value) < 1e-9) continue;
      state.set(level, height);
      state.set(der(level), change);
      const auto has_value = [&](const SymbolValue& input) { return state[input.symbol] == input.value; };
      const auto has_room = [&](const SymbolRange& range) {
        return (range.outer + Interval::around_zero(1e-12)).contains(state[range.symbol]);
      };
      const auto holds = [&](const Mode& mode) {
        return std::ranges::all_of(mode.discrete, has_value) && std::ranges::all_of(mode.ranges, has_room);
      };
      CAPTURE(seed, trial);
      CHECK(std::ranges::count_if(bounds.modes, holds) == 1);
      ++states;
    }
  }
  CHECK(states > 500);
}

}  // namespace settle
