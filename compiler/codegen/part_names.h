#pragma once
#include <string>

#include "runtime/model/flat_model.h"

namespace settle {

/// What an engineer might call this part of the formula for `owner`: `log_p1`, `per_rho`, `h_below_hLiq`, `v1_term`.
[[nodiscard]] std::string name_for_part(const FlatModel& model, Expr part, Expr owner);

/// `dm1_dp1`
[[nodiscard]] std::string name_for_derivative(const FlatModel& model, Expr subject, Expr variable);

}  // namespace settle
