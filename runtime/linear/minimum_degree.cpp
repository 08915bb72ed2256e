#include "runtime/linear/minimum_degree.h"

#include <Eigen/OrderingMethods>
#include <algorithm>

namespace settle {

std::vector<int> minimum_degree_order(const IndexLists& later_neighbours) {
  const int size = later_neighbours.count();
  Eigen::SparseMatrix<signed char> lower(size, size);  // the values do not matter, so they are the smallest
  lower.resizeNonZeros(std::ssize(later_neighbours.items));
  std::ranges::copy(later_neighbours.starts, lower.outerIndexPtr());
  std::ranges::copy(later_neighbours.items, lower.innerIndexPtr());
  std::fill_n(lower.valuePtr(), later_neighbours.items.size(), 1);
  Eigen::AMDOrdering<int>::PermutationType order;
  Eigen::AMDOrdering<int>()(lower.selfadjointView<Eigen::Lower>(), order);
  return {order.indices().data(), order.indices().data() + size};
}

}  // namespace settle
