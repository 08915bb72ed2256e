#pragma once
// Backward slicing: what some expressions need, where a loop's result needs only the locals that lead to it.
#include <vector>

#include "runtime/expression/loop.h"
#include "runtime/expression/walk.h"

namespace settle {

struct Slice {
  ExprSet nodes;
  std::vector<Expr> leaves;  ///< the atoms, and the locals that belong to none of its loops
  std::size_t operation_count = 0;
  bool has_loop = false;
};

[[nodiscard]] Slice slice_of(std::span<const Expr> roots);
[[nodiscard]] inline Slice slice_of(Expr root) { return slice_of({&root, 1}); }

/// Sets to 0 the first values that are overwritten within `sure_passes`, before they reach a result. Then the results
/// no longer seem to depend on them.
void clear_dead_first_values(WhileLoop& loop, int sure_passes);

/// The same values, from loops that have only the locals and first values that `roots` need.
[[nodiscard]] std::vector<Expr> without_dead_locals(std::span<const Expr> roots);

}  // namespace settle
