#pragma once
#include <vector>

#include "runtime/expression/walk.h"

namespace settle {

/// One entry of a sparse Jacobian.
struct Partial {
  int row;
  int column;
  Expr slope;
};

enum class SlopeForm {
  tight,  ///< each argument appears as rarely as it can, which suits intervals
  cheap,  ///< reuses the function's own value where that saves a call
};

/// The derivatives of `functions` by `variables` that are not plainly zero, sorted by row, then by column.
///
/// Any node can be a variable. Other atoms are constants. A `select`, `abs`, `min` or `max` has the slope of the
/// branch taken; a condition, `sign`, `floor` and `ceil` have none, so whoever needs continuity must check for jumps.
/// A mark has the slope of its ordinary value. x*abs(x)^p has the slope 0 at 0.
[[nodiscard]] std::vector<Partial> jacobian(std::span<const Expr> functions, std::span<const Expr> variables,
                                            SlopeForm form = SlopeForm::tight);

[[nodiscard]] Expr derivative(Expr function, Expr variable);

/// A slope that is constant does not show that: it misses jumps and bands.
[[nodiscard]] bool is_linear_in(Expr function, Expr atom);

/// The rate of change of `function` when each node changes at `rate_of(node)`. It is asked from the top down; no
/// expression means "by the chain rule", which is 0 for an atom.
[[nodiscard]] Expr directional_derivative(Expr function, const std::function<Expr(Expr)>& rate_of);
[[nodiscard]] std::vector<Expr> directional_derivatives(std::span<const Expr> functions,
                                                        const std::function<Expr(Expr)>& rate_of);

/// The derivative in time. A symbol that `varies` becomes its der, and so does a der; other symbols are constant.
[[nodiscard]] Expr time_derivative(Expr function, const ExprTest& varies);

}  // namespace settle
