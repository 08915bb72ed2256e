#pragma once
#include "runtime/envelope/uncertain_model.h"

namespace settle {

struct ExplicitForm {
  /// Each unknown that a formula gives, in what is known and the implicit unknowns.
  ExprMap<Expr> formulas;
  ImplicitPart implicit;  ///< without guesses
};

/// Solves each equation that is a block of its own and linear in its unknown, and substitutes the result.
/// Throws InputError if the system is structurally singular, or has a discrete unknown that no formula gives.
[[nodiscard]] ExplicitForm make_explicit(const FlatModel& model, const EquationSystem& system);

}  // namespace settle
