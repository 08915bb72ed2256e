#pragma once
// Small tools for sets of numbers in rising order, and for the parts of a graph that they pick.
#include <vector>

#include "runtime/support/bipartite.h"

namespace settle {

/// 0, 1, ... count - 1.
[[nodiscard]] std::vector<int> first_numbers(int count);

[[nodiscard]] std::vector<int> without(std::vector<int> set, int member);

/// The members at `positions`.
[[nodiscard]] std::vector<int> picked(const std::vector<int>& set, const std::vector<int>& positions);

/// Where the `count` largest merits are, the best first. Ties go to the earlier one.
[[nodiscard]] std::vector<int> positions_of_largest(const std::vector<double>& merits, std::size_t count);

/// 0 if there are no sets.
[[nodiscard]] std::size_t largest_size(const std::vector<std::vector<int>>& sets);

[[nodiscard]] std::size_t arc_count(const Incidence& incidence);

/// Only `rows` and `columns`, each numbered by its position among them. The rows may be in any order.
[[nodiscard]] Incidence subgraph(const Incidence& incidence, const std::vector<int>& rows,
                                 const std::vector<int>& columns);

}  // namespace settle
