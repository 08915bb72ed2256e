#pragma once
#include <vector>

#include "runtime/model/flat_model.h"

namespace settle {

/// An atom to solve for. Its attributes are expressions in what is known, and may not exist.
struct Unknown {
  Expr atom;
  Expr start = {};
  Expr min = {};
  Expr max = {};
  Expr nominal = {};
  bool discrete = false;  ///< never searched for: its equation gives it
};

/// Algebraic equations. Every atom in them that is not among `unknowns` is known.
struct EquationSystem {
  std::vector<Unknown> unknowns;
  std::vector<Equation> equations;
};

/// A symbol with its declared attributes, or its der with none.
[[nodiscard]] Unknown unknown_for(const FlatModel& model, Expr atom);

}  // namespace settle
