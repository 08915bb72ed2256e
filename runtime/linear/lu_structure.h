#pragma once
#include <vector>

#include "runtime/linear/index_lists.h"

namespace settle {

/// The pivots of an elimination and where its factors have entries. Steps number the pivots, and so the factors' rows
/// and columns.
struct LuStructure {
  std::vector<int> column_of_step;
  std::vector<int> step_of_row;
  IndexLists lower;     ///< the columns of L, below the diagonal
  IndexLists upper;     ///< the columns of U, above the diagonal; each entry follows those that it depends on
  double products = 0;  ///< the multiplications that update an entry, in one factorization

  [[nodiscard]] int size() const { return lower.count(); }
  [[nodiscard]] std::size_t entry_count() const { return lower.items.size() + upper.items.size() + size(); }
};

}  // namespace settle
