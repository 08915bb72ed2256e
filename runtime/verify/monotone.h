#pragma once
#include "runtime/envelope/uncertain_model.h"

namespace settle::verifying {

/// Polynomials in the states and the numbers that no behaviour makes rise, such as an energy. The candidates are the
/// model's values and their negatives. One is taken if each term of its rate, multiplied out, is never positive.
[[nodiscard]] std::vector<Expr> never_rising(const UncertainModel& model);

}  // namespace settle::verifying
