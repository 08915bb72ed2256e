#pragma once
#include "runtime/verify/all_time_bounds.h"
#include "runtime/verify/allowance.h"

namespace settle::verifying {

/// Follows the transient with Taylor models, puts a box around where it ends, and follows all of that box as well. If
/// it comes back inside itself, it does so for ever, and the two envelopes hold all behaviours. Throws Obstacle if it
/// does not.
[[nodiscard]] AllTimeBounds bound_by_recurrence(const UncertainModel& model, double start_time,
                                                const std::vector<bool>& wanted, Allowance& allowance);

}  // namespace settle::verifying
