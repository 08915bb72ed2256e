#pragma once
#include "runtime/steady/problem.h"

namespace settle {

/// Evaluates `problem` at `x`. If that lies on a pole or outside a function's domain, it looks for a point nearby,
/// within the bounds, where every residual has a value. False if it finds none; `x` is then as it was.
[[nodiscard]] bool find_valid_start(Problem& problem, std::span<double> x);

}  // namespace settle
