#pragma once
#include "runtime/support/bipartite.h"

namespace settle {

/// The perfect matching of a square incidence with the least total cost. Row r pays `costs[r][k]`, which is not
/// negative, for column `incidence[r][k]`. Needs a perfect matching to exist, and up to quadratic time.
[[nodiscard]] Matching cheapest_matching(const Incidence& incidence, const std::vector<std::vector<double>>& costs);

}  // namespace settle
