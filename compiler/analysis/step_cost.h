#pragma once
#include "compiler/analysis/propagation.h"

namespace settle {

/// Estimates the multiplications in one Newton step on a completely torn block: the terms of the chain rule, and a
/// sparse elimination of the residuals' Jacobian. The block may have up to `most_unknowns_to_search` unknowns.
[[nodiscard]] long newton_step_cost(const Incidence& incidence, const TornOrder& order);

}  // namespace settle
