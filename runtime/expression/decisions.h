#pragma once

#include <functional>
#include <span>

#include "runtime/expression/expr.h"

namespace settle {

/// Is `result`, which doubles give for a comparison or a rounding of constants, also what the decimals as written give?
/// Not so for 0.1 + 0.2 > 0.3, and not known to be so for sin(pi) > 0.
[[nodiscard]] bool is_exact_decision(Op op, std::span<const Expr> constants, double result);

/// When a straight line in time has a value.
struct Crossing {
  Expr line;
  double level;
};

/// Is it sure that both are the same time, with the decimals as written? `value_of` gives the other atoms, or NaN.
[[nodiscard]] bool cross_together(const Crossing& a, const Crossing& b,
                                  const std::function<double(Expr atom)>& value_of);

/// Do they hold a decision on constants that is not exact? A calculation in doubles may then take the wrong side.
[[nodiscard]] bool has_doubtful_decision(std::span<const Expr> formulas);

}  // namespace settle
