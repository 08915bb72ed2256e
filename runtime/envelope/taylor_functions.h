#pragma once
#include "runtime/envelope/taylor_model.h"
#include "runtime/expression/expr.h"

namespace settle::flowpipe {

/// result = op(x, y) for arithmetic and the smooth functions; y is ignored where `op` has one argument.
/// If it has no series over the arguments' whole ranges, the result is not known.
void apply_smooth(TaylorArithmetic& arithmetic, Op op, const TaylorModel& x, const TaylorModel& y, TaylorModel& result);

}  // namespace settle::flowpipe
