#pragma once
#include <catch2/catch.hpp>

#include "runtime/bounds/steady_bounds.h"
#include "tests/common/flat_text.h"

namespace settle {

/// The answer of `bounds --branch`, or of `bounds`, on the inside of a model. A count limits the work, and no clock.
class ProvedBranch {
 public:
  explicit ProvedBranch(const std::string& inside, decltype(&bound_branch) prove = bound_branch, long boxes = 2000)
      : text("model M " + inside + " end M;"),
        bounds(prove(text.model(), {}, {.time_limit = 1e6, .box_limit = boxes}, {})) {}

  [[nodiscard]] const SymbolRange& range(const std::string& name, std::size_t mode = 0) const {
    const std::vector<SymbolRange>& ranges = bounds.modes.at(mode).ranges;
    return ranges.at(std::ranges::find(ranges, text.symbol_of(name), &SymbolRange::symbol) - ranges.begin());
  }

  [[nodiscard]] BranchStop stop() const { return bounds.modes.at(0).branch_stop.value_or(BranchStop()); }

  /// That the true range lies between the two, and that they are within the gap.
  void check(const std::string& name, double low, double high, std::size_t mode = 0) const {
    const SymbolRange& found = range(name, mode);
    CAPTURE(name, found.outer.low(), found.outer.high(), found.inner.low(), found.inner.high(), stop().obstacle);
    const Interval rounding = Interval::around_zero(1e-13 * (std::abs(low) + std::abs(high)));
    CHECK((found.outer + rounding).contains(Interval::enclosing(low, high)));
    CHECK((Interval::enclosing(low, high) + 1000 * rounding).contains(found.inner));
    CHECK(found.is_within_gap);
    CHECK(!bounds.modes.at(mode).branch_stop);
  }

  FlatText text;
  SteadyBounds bounds;
};

}  // namespace settle
