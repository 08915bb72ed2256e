#pragma once
#include "runtime/bounds/problem.h"

namespace settle {

/// The same solutions, with equations added to each other wherever that cancels products and leaves fewer terms.
///
/// A flow that leaves one stage of a chain enters the next. Intervals take the two for independent, and so invent a
/// leak at each stage. The sums are the balances around whole sections, in which each flow appears once.
[[nodiscard]] BoundsProblem with_summed_balances(BoundsProblem problem);

}  // namespace settle
