#include "runtime/bounds/steady_bounds.h"

#include <algorithm>
#include <catch2/catch.hpp>

#include "runtime/expression/loop.h"
#include "tests/model/sketch.h"

namespace settle {
namespace {

class Bounded : public Sketch {
 public:
  Expr uncertain(double low, double high) { return between((low + high) / 2, low, high, ++serial_); }

  RangeOutcome solve(const Settings& settings = {}) {
    bounds = bound_steady_states(model, settings, {.time_limit = 600, .box_limit = 2000});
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

TEST_CASE_METHOD(Bounded, "a point that ignores a conserved quantity is no witness") {
  const Expr a = real({.name = "a", .start = 1, .min = 0, .max = 10});
  const Expr b = real({.name = "b", .start = 1, .min = 0, .max = 10});
  const Expr flow = parameter({.name = "k", .value = uncertain(1, 2)}) * a - b;
  equate(der(a), -flow);
  equate(der(b), flow);
  CHECK(solve() != RangeOutcome::within_gap);
  CHECK(find(a)->inner.is_empty());
}

TEST_CASE_METHOD(Bounded, "what bounds cannot do is refused") {
  const Expr x = real({"x"});
  SECTION("too few equations") { equate(x, real({"y"})); }
  SECTION("a band") { equate(increasing(x, x - 1, x + 1, x, 1), 1); }
  SECTION("a switch") {
    equate(x, select(declare({.name = "on", .start = 1}, {.role = Role::input, .type = Type::boolean}), 1, 2));
  }
  SECTION("a while loop") { equate(x, results_of({{local(0)}, {uncertain(1, 2)}, local(0) < 10, {2 * local(0)}})[0]); }
  CHECK_THROWS_WITH(solve(), Catch::Contains("not supported"));
}

}  // namespace settle
