#pragma once
#include "runtime/envelope/uncertain_model.h"

namespace settle::verifying {

/// Polynomials in the states and the numbers that no behaviour makes rise, such as an energy. The candidates are the
/// model's values, sums and differences of two states, and their negatives. One is taken if each term of its rate,
/// multiplied out, is never positive.
[[nodiscard]] std::vector<Expr> never_rising(const UncertainModel& model);

/// A formula in the states and the numbers that no event changes, and its rate.
struct Quantity {
  Expr value;
  Expr rate;
};

/// Where one state lags and another sums it up, as a level does a pump's flow: that sum, with what the lag still has to
/// give. Its rate does not hold the lag, so it often keeps its sign within a mode, and then bounds the overshoot.
[[nodiscard]] std::vector<Quantity> sums_with_lags(const UncertainModel& model);

}  // namespace settle::verifying
