#pragma once
#include "runtime/bounds/lifted_system.h"

namespace settle {

/// For each value of the parameters in `box`, exactly one solution has its arguments within `ranges`. But for jumps
/// that feed no loop, it moves continuously with them.
struct BranchTube {
  Box box;
  Box ranges;  ///< by node
  Solution centre;
  /// A point within `ranges`, whose residuals are a share of `row_sizes`, is that share of these from the solution.
  std::vector<double> unit_errors = {};
  std::vector<double> row_sizes = {};
  std::vector<char> is_rough = {};  ///< for each nonlinearity: its slope has no bound

  /// That share, if `point` is within the tube and solves the system to rounding.
  [[nodiscard]] std::optional<double> distance_to(const LiftedSystem& system, const Solution& point) const;
  /// Is it proved that both have the same solution at the parameters of `point`, which is near to this one's?
  [[nodiscard]] bool meets(const BranchTube& other, const LiftedSystem& system, const Solution& point) const;
};

}  // namespace settle
