#pragma once
#include "runtime/steady/problem.h"

namespace settle {

struct RootIsolation {
  enum class Kind {
    isolated,
    open,     ///< the equations also hold some way off
    unclear,  ///< neither was seen
  };

  Kind kind = Kind::isolated;
  std::vector<int> loose = {};  ///< the unknowns that did not come back
};

/// Tells a multiple root from a continuum of roots, where the Jacobian cannot. From `root`, at which the equations
/// hold, it steps both ways along the Jacobian's null space, solves again, and sees whether that leads back: to within
/// 2e-6 of each value, or 1e-4 of its typical size if the value is exactly zero.
[[nodiscard]] RootIsolation test_isolation(Problem& problem, std::span<const double> root);

}  // namespace settle
