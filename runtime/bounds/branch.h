#pragma once
// The branch through an operating point: the solutions that continue it as the free columns cross their domains.
#include <optional>

#include "runtime/bounds/obstacle.h"
#include "runtime/bounds/ranges.h"

namespace settle {

struct BranchQuestion {
  std::vector<int> wanted = {};  ///< the columns whose gap is to be closed
  /// Columns that are to be shown to stay above 0, or not to.
  std::vector<int> margins = {};
  /// Columns whose domains only say which values of the free columns go together. Any other's ends the branch.
  std::vector<int> conditions = {};
};

/// Where and why the proof of a branch stops.
struct BranchEnd {
  BranchObstacle obstacle = BranchObstacle::none;
  double share = 0;                ///< of the free columns' box, by volume, that is proved; 1 only if all is
  std::vector<double> near = {};   ///< a value for each column, if a place is known
  std::optional<int> column = {};  ///< that may pass its limit
};

struct BranchRanges {
  /// The outer ranges are those of the share that is proved, and empty if none is.
  Ranges ranges;
  BranchEnd end = {};
};

/// Proves that the branch exists, and is locally the only one, for all values of the free columns. Then it narrows the
/// gap by branch and bound. Inner ranges come from solutions that are proved to be on it.
///
/// `problem` needs a row for each column that is not free. Unless time runs out, the result is always the same.
[[nodiscard]] BranchRanges find_branch_ranges(BoundsProblem problem, std::vector<double> operating_point,
                                              const BranchQuestion& question, const RangeOptions& options);

}  // namespace settle
