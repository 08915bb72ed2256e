#pragma once
// From selects back to branches: costly work that only one side of a condition needs can be skipped.
#include <vector>

#include "runtime/expression/walk.h"

namespace settle {

/// A node to work out, or a branch.
struct Task {
  Expr node = {};  ///< of a branch, its condition
  /// A branch must run if its condition is `side` in any lane.
  bool side = true;
  std::vector<Task> within = {};
  /// What is read after the branch, though to no effect if that was skipped. None is a call or a loop as a whole.
  std::vector<Expr> leaving = {};

  [[nodiscard]] bool is_branch() const { return !within.empty(); }
};

/// The nodes under `roots` in an order of evaluation, without those that `is_known`. `parts` gives a node's operands.
[[nodiscard]] std::vector<Task> in_branches(std::span<const Expr> roots, const PartsOf& parts,
                                            const ExprTest& is_known);

}  // namespace settle
