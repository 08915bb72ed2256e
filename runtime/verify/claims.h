#pragma once
// Claims in the form in which boxes show them best, and conditions as landmarks.
#include "runtime/envelope/uncertain_model.h"

namespace settle::verifying {

/// A comparison with an if-expression is made in each branch, where the branch's condition may decide it: a limiter
/// keeps its limits exactly. A variable may pass its min and max by rounding, on which no proof rests.
[[nodiscard]] UncertainModel with_provable_claims(UncertainModel model);

/// Each condition becomes that of an event that changes nothing else, so states are split where it changes.
[[nodiscard]] UncertainModel split_at(UncertainModel model, std::span<const Expr> conditions);

}  // namespace settle::verifying
