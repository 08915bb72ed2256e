#pragma once
#include <span>

#include "runtime/support/bipartite.h"

namespace settle {

/// The perfect matching of a square incidence with the least total cost. Row r pays `costs[r][k]`, which is not
/// negative, for column `incidence[r][k]`. Needs a perfect matching to exist, and up to quadratic time.
[[nodiscard]] Matching cheapest_matching(const Incidence& incidence, const std::vector<std::vector<double>>& costs);

/// A square incidence in compressed rows: row r may take `columns[k]` at `costs[k]`, for k from `starts[r]` up to
/// `starts[r + 1]`. No cost is negative.
struct CostedRows {
  std::span<const int> starts;
  std::span<const int> columns;
  std::span<const double> costs;
};

/// A maximum matching for large systems, in about linear time. If it is perfect it is the cheapest, unless proving
/// that would take long: then searches end at the first free column that they meet.
[[nodiscard]] Matching cheap_matching(const CostedRows& rows);

}  // namespace settle
