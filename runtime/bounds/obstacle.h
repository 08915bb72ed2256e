#pragma once

namespace settle {

/// Why a branch is not proved.
enum class BranchObstacle {
  none,
  no_operating_point,
  open_range,  ///< of a free column
  fold,        ///< no solution is found, or the Jacobian may be singular
  jump,        ///< or a vertical tangent, within a loop
  no_value,    ///< a function may leave its domain
  limit,       ///< a min or max
  size,
  time,
};

}  // namespace settle
