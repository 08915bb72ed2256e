#pragma once
// What `simulate` needs to replay a witness: start values, and inputs that change on the way.
#include "runtime/app/verb.h"

namespace settle {

/// The unknown whose start `assignment` sets, as in `h.start=4`; else no expression.
[[nodiscard]] Expr start_set_by(const FlatModel& model, const std::string& assignment);

/// The start values from `--set`.
[[nodiscard]] Settings set_starts(const FlatModel& model, std::span<const std::string> assignments);

}  // namespace settle
