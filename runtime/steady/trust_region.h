#pragma once
#include <functional>

#include "runtime/steady/problem.h"

namespace settle {

struct TrustRegionOptions {
  double first_damping = 0.1;
  /// The unit of each unknown; 0 holds it still. If there are none, each follows `Domain::scale`.
  std::span<const double> units = {};
  /// Ends the search at an iterate for which it is true.
  std::function<bool(std::span<const double>)> is_far_enough = nullptr;
};

/// Levenberg and Marquardt's method on the scaled residuals, within the bounds. It needs no regular Jacobian, and of
/// many roots it moves to a near one. `x` receives the last iterate. True if the residuals came down to their noise.
bool trust_region(Problem& problem, std::span<double> x, const TrustRegionOptions& options = {});

/// Sets `scaled` to the slopes for unknowns in these `units`, with each row multiplied by the weight that makes its
/// largest entry 1.
void scale_slopes(const Problem& problem, std::span<const double> units, std::span<double> weights,
                  std::span<double> scaled);

}  // namespace settle
