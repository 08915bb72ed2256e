#pragma once
#include <vector>

#include "runtime/expression/expr.h"
#include "runtime/model/kinds.h"

namespace settle {

/// A loop of the feedback tree, as the engines need it: everything is an expression in the tear variables of the
/// whole tree and in what is known before its outermost loop.
struct TornLoop {
  struct Follower {
    Expr atom;
    Expr value;
  };

  std::vector<Expr> tears;         ///< the atoms that this level searches for
  std::vector<Expr> residuals;     ///< as many; zero at a solution
  std::vector<TornLoop> children;  ///< in solving order; each is solved anew for every trial of `tears`
  /// In the outermost loop only: the other unknowns of the whole tree.
  std::vector<Follower> followers;
  LoopMethod method = LoopMethod::automatic;
};

}  // namespace settle
