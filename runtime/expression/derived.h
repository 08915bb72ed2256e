#pragma once
// The slopes of calls and loops, which are calls and loops again. Each is derived once in a graph.
#include "runtime/expression/walk.h"

namespace settle {

/// Of a call's result by one argument, counted from 0: a result of the definition `NAME_slopes`, or a short formula.
[[nodiscard]] Expr slope_by_argument(Expr result, std::size_t argument);

/// Of a loop's result, given the slopes of its first values and invariants: a result of the same loop, which carries
/// a slope beside each local that has one.
[[nodiscard]] Expr slope_of_loop_result(Expr result, const std::function<Expr(Expr)>& slope_of);

}  // namespace settle
