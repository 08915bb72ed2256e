#pragma once
#include "runtime/steady/problem.h"

namespace settle {

enum class Damping {
  natural,  ///< a step must shorten the Newton correction, a test that no scaling of the equations can change
  none,     ///< a step need only lead to where the equations have values, so it can cross a ridge or a jump
};

/// Newton's method from `x`, which stays within the bounds and receives the last iterate.
/// True if the residuals came down to their noise, or the steps to nothing. That is a proposal, and no verdict.
bool newton(Problem& problem, std::span<double> x, Damping damping = Damping::natural);

}  // namespace settle
