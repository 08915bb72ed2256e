#include <algorithm>
#include <catch2/catch.hpp>

#include "runtime/bounds/steady_bounds.h"
#include "tests/common/flat_text.h"

namespace settle {
namespace {

/// The bounds of a model with this body in motion, where `rising` does not fall.
struct Moving {
  explicit Moving(const std::string& body, const std::string& rising = "") : flat("model M " + body + " end M;") {
    BoundsQuestion question{.derivatives = Derivatives::free};
    if (!rising.empty()) question.given.push_back({der(flat.symbol_of(rising)), 1, 0});
    bounds = bound_steady_states(flat.model(), {}, {.time_limit = 600, .box_limit = 2000}, question);
  }

  void expect_rate(const std::string& name, double low, double high) const {
    CHECK(bounds.outcome == RangeOutcome::within_gap);
    const std::vector<SymbolRange>& ranges = bounds.modes.at(0).ranges;
    const auto range = std::ranges::find(ranges, der(flat.symbol_of(name)), &SymbolRange::symbol);
    REQUIRE(range != ranges.end());
    CAPTURE(name, range->outer.low(), range->outer.high());
    CHECK(range->outer.contains(Interval::enclosing(low, high)));
    CHECK(range->outer.width() <= 1.011 * (high - low));
  }

  FlatText flat;
  SteadyBounds bounds;
};

TEST_CASE("states that are tied to each other move together") {
  const Moving tanks(R"(Real h1(min = 0, max = 4), h2, f; equation
    der(h1) = 2 - f; 3*der(h2) = f - h2; h1 = h2;)");
  tanks.expect_rate("h1", -0.5, 0.5);
  tanks.expect_rate("h2", -0.5, 0.5);
}

TEST_CASE("a given may name the rate of a variable that is no state") {
  // der(p) = 2*h*(3 - h), which is greatest between the corners.
  const Moving tank("Real h(min = 1, max = 4), p; equation der(h) = 3 - h; p = h^2;", "p");
  tank.expect_rate("p", 0, 4.5);
  tank.expect_rate("h", 0, 2);
}

TEST_CASE("an equation that may have no known derivative is not differentiated") {
  const std::string law =
      GENERATE("abs(h - 2)", "if h > 2 then h else 0", "h*u", "h + time", "Settle.increasing(h, h, 2*h)");
  CHECK_THROWS_WITH(
      Moving("input Real u(min = 0, max = 1); Real h(min = 1, max = 4), p; equation der(h) = 3 - h; p = " + law + ";",
             "p"),
      Catch::Contains("needs the derivative of this equation"));
}

}  // namespace
}  // namespace settle
