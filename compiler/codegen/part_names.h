#pragma once
#include <string>

#include "compiler/codegen/kernel_code.h"

namespace settle {

/// What an engineer might call this part of the formula for `owner`: `log_p1`, `per_rho`, `h_below_hLiq`, `v1_term`.
[[nodiscard]] std::string name_for_part(const FlatModel& model, Expr part, Expr owner);

/// `dm1_dp1`, or `partial_m1_pSupply`
[[nodiscard]] std::string name_for_derivative(const FlatModel& model, const Derivative& derivative);

}  // namespace settle
