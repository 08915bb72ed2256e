#pragma once
// What the automaton and the switched model both need to know of formulas that jump.
#include "runtime/expression/walk.h"
#include "runtime/number/interval.h"

namespace settle {

/// Where x is while `x >= 0`, or else floor(x), has this value. Both borders are included.
[[nodiscard]] inline Interval cell_of_jump(bool is_floor, double value) {
  if (is_floor) return Interval(value) + Interval::enclosing(0, 1);
  return value == 0 ? Interval::at_most(0) : Interval::at_least(0);
}

/// The condition under which the selects at the top of `formula` lead to a branch that passes `test`.
[[nodiscard]] inline Expr leads_to(Expr formula, const ExprTest& test) {
  if (test(formula)) return 1.0;
  if (formula.op() != Op::select) return 0.0;
  return select(formula[0], leads_to(formula[1], test), leads_to(formula[2], test));
}

}  // namespace settle
