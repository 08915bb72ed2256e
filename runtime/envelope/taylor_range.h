#pragma once
#include "runtime/envelope/taylor_model.h"

namespace settle::flowpipe {

/// The range of a Taylor model, with its first slice bounded to about a thousandth of its width: a variable in which
/// it is monotone goes to its end, and the others are split.
[[nodiscard]] Interval tight_range(const TaylorArithmetic& arithmetic, const TaylorModel& x);

}  // namespace settle::flowpipe
