#pragma once
#include "runtime/bounds/witness.h"

namespace settle {

/// Rewrites the residuals for `lift`, so that all that is left of several variables are sums, products and quotients.
/// Each solution of the result is one of `problem`.
///
/// A `select` that is shown to be continuous becomes a kink, and any other a product with its condition. But one with
/// a branch that has no value at `point` keeps the branch that it takes there. It then adds a column to `problem` and
/// `point`, whose domain says that the condition stays as it is.
void use_plain_operations(BoundsProblem& problem, Solution& point);

}  // namespace settle
