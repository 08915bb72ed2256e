#pragma once
#include <optional>

#include "compiler/qp/system.h"
#include "runtime/number/interval.h"

namespace settle::qp {

/// The motion of a model's states as a quasi-polynomial ODE. Unlike `recast`, it refuses no term and takes no variable
/// to be positive: whatever has no such form, such as an input, a switch or the unknown of a loop, is a variable
/// without an equation. What cancels here therefore cancels in the model, for all values of its parameters.
struct MotionForm {
  /// The states come first. Its constants have arbitrary values.
  System ode;
  std::size_t state_count = 0;
  /// The spare symbols in its definitions, and the terms of the model that they stand for.
  ExprMap<Expr> hidden_terms;
  /// Of each state, from its literal min and max. One that is not negative and whose rate is a multiple of itself
  /// stays above zero if it starts there.
  ExprMap<Interval> ranges;

  [[nodiscard]] bool keeps_its_sign(int row) const;
  /// Over `ranges`, for any values of the parameters.
  [[nodiscard]] Interval range_of(Expr formula) const;
  /// Has it a value and finite slopes all over `ranges`, wherever its terms in parameters have values?
  [[nodiscard]] bool is_smooth(Expr formula) const;
};

/// `states` are all the symbols whose der is in the model. Nothing if equations tie them to each other. `model` must
/// outlive the result. Throws LimitError, or InputError for a term that has no value.
[[nodiscard]] std::optional<MotionForm> motion_form(const FlatModel& model, std::span<const Expr> states);

}  // namespace settle::qp
