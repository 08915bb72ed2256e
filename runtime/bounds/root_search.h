#pragma once
#include <functional>

#include "runtime/bounds/problem.h"
#include "runtime/support/time_limit.h"

namespace settle {

struct EnclosedRoot {
  Box box;
  /// The box holds exactly one root. If not, the equations are only satisfied there as far as rounding can tell.
  bool is_proved = false;
};

/// Why there may be roots other than those that are proved.
struct RootDoubts {
  bool ran_out = false;
  bool is_too_large = false;        ///< for anything but the root near the guess
  std::vector<int> unbounded = {};  ///< columns whose far values could not be ruled out
  std::vector<int> singular = {};   ///< columns of equations that, somewhere, were neither solved nor ruled out

  [[nodiscard]] bool is_empty() const { return !ran_out && !is_too_large && unbounded.empty() && singular.empty(); }
};

struct RootList {
  std::vector<EnclosedRoot> roots;
  RootDoubts doubts;
};

/// Every root in `box`, once, by branch and prune. The first `size` rows are solved for the first `size` columns. Other
/// rows are conditions, and other columns are known to within rounding. A root within rounding of the box counts as in
/// it. The search ends early once `may_go_on` is false, but first seeks a root from the middle of `guess`.
/// In a large system, where one box takes long, `time_limit` ends the work on it too.
[[nodiscard]] RootList search_for_roots(const BoundsProblem& problem, int size, const Box& box, const Box& guess,
                                        const std::function<bool()>& may_go_on, const TimeLimit& time_limit);

}  // namespace settle
