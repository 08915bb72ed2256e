#pragma once
#include <vector>

#include "runtime/linear/index_lists.h"

namespace settle {

/// The vertices of an undirected graph in approximate minimum degree order (AMD), with each subtree of the elimination
/// tree in one piece. Each vertex lists itself and then its later neighbours, in rising order.
/// It keeps Eigen, which is slow to compile, in one file.
[[nodiscard]] std::vector<int> minimum_degree_order(const IndexLists& later_neighbours);

}  // namespace settle
