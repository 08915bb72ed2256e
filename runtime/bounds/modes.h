#pragma once
#include <functional>

#include "runtime/bounds/formulation.h"

namespace settle {

/// Boxes that together hold every solution in which the `switches`, which are columns, are whole numbers.
struct ModeBoxes {
  std::vector<Box> decided;    ///< each has one value for every switch; in rising order
  std::vector<Box> undecided;  ///< what was left when the search had to stop
  long boxes = 0;              ///< how many were examined
};

/// Decides one switch after another, with the rest as intervals, and drops each branch that is proved to have no
/// solution. It stops at `most` decided boxes, or once `must_stop`.
[[nodiscard]] ModeBoxes find_modes(const Formulation& formulation, std::span<const int> switches, std::size_t most,
                                   const std::function<bool()>& must_stop);

}  // namespace settle
