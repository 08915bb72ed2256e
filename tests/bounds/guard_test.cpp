#include "runtime/bounds/guard.h"

#include <catch2/catch.hpp>
#include <cfenv>

#include "runtime/number/floating_point.h"
#include "tests/common/flat_text.h"

namespace settle {
namespace {

TEST_CASE("the guard catches a steady state that a proof has lost") {
  const FlatText text(
      "model M parameter Real p = Settle.between(1, 4); Real x(min = 0, max = 9, start = 1); equation x^2 = p; end M;");
  SteadyBounds bounds = bound_steady_states(text.model(), {}, {});
  std::ranges::find(bounds.modes.at(0).ranges, text.symbol_of("x"), &SymbolRange::symbol)->outer =
      Interval::enclosing(1, 1.9);
  CHECK_THROWS_AS(guard_bounds(text.model(), {}, bounds, ordinary_solutions(text.model(), {}, TimeLimit(600))),
                  OwnFault);
  CHECK_THROWS_AS(guard_listing(text.model(), {}, {}), OwnFault);
}

TEST_CASE("no steady state is proved where rounding decides a tie") {
  const FlatText text(
      "model M parameter Real a = 2.1, b = 0.7; Integer n = integer(ceil(a/b)); Real share = a/n; end M;");
  CHECK(!find_all_steady_states(text.model(), {}, [] { return true; }).is_complete());
  const SymbolRange count = bound_steady_states(text.model(), {}, {.box_limit = 100}).modes.at(0).ranges.at(0);
  CHECK(count.outer.contains(3.0));
  CHECK(count.inner.is_empty());
}

TEST_CASE("a literal is enclosed with all of its digits") {
  const FlatText text("model M Real y = (1.00000000000000001 - 1)*1e17; end M;");
  CHECK(bound_steady_states(text.model(), {}, {.box_limit = 100}).modes.at(0).ranges.at(0).outer.contains(1.0));
}

TEST_CASE("a proof sets the rounding that it needs, and gives back the caller's") {
  std::fesetround(FE_UPWARD);
  {
    const StandardArithmetic arithmetic;
    CHECK(std::fegetround() == FE_TONEAREST);
  }
  const int afterwards = std::fegetround();
  std::fesetround(FE_TONEAREST);
  CHECK(afterwards == FE_UPWARD);
}

}  // namespace

}  // namespace settle
