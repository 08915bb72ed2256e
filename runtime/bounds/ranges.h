#pragma once
#include <array>
#include <functional>
#include <memory>

#include "runtime/bounds/problem.h"

namespace settle {

/// What is known of one column.
struct Range {
  static constexpr double point_allowance = 1e-6;

  Interval outer = Interval::whole();  ///< holds its value in every solution
  Interval inner = Interval::empty();  ///< both ends were reached; empty until a solution is found
  /// The solutions, a value for each column, that reach the low and the high end of `inner`.
  std::array<std::shared_ptr<const std::vector<double>>, 2> witnesses = {};

  /// Is `outer` at most `gap` wider than `inner`, relative to it, with an allowance of 1e-6 for a point?
  [[nodiscard]] bool is_within(double gap) const;
};

struct RangeOptions {
  double gap = 0.01;
  double time_limit = 60;      ///< in seconds
  long box_limit = 2'000'000;  ///< keeps the memory in bounds
  unsigned threads = 0;        ///< 0 for all cores. The result is the same for any number
  /// Is told now and then, on the calling thread, what share of the work or of the time is gone.
  std::function<void(double)> progress = {};
};

enum class RangeOutcome {
  within_gap,
  no_solution,  ///< proved
  limit_reached,
  stuck,  ///< more time would not help: a range has no bound, or rounding keeps the gap open
};

struct Ranges {
  RangeOutcome outcome = RangeOutcome::stuck;
  std::vector<Range> columns;  ///< sound whatever the outcome; none if there is no solution
  long boxes = 0;              ///< how many were examined
};

/// Narrows the gap between the outer and the inner range of each column in `wanted`, by branch and bound for each end.
/// `guess` is where the search for a first solution begins. Unless time runs out, the result is always the same.
[[nodiscard]] Ranges find_ranges(const BoundsProblem& problem, std::span<const int> wanted,
                                 const std::vector<double>& guess, const RangeOptions& options);

}  // namespace settle
