#pragma once
#include "runtime/expression/walk.h"
#include "runtime/model/equation_system.h"

namespace settle {

/// Unknowns that no formula gives. A behaviour follows the branch of their solution that it starts on.
struct ImplicitPart {
  std::vector<Expr> unknowns;
  std::vector<Expr> residuals;  ///< as many, block by block
  std::vector<double> guesses;  ///< their first values in the nominal behaviour
};

struct ExplicitForm {
  /// Each unknown that a formula gives, in what is known and the implicit unknowns.
  ExprMap<Expr> formulas;
  ImplicitPart implicit;  ///< without guesses
};

/// The equation solved for `atom`, if it is linear in it.
[[nodiscard]] Expr formula_for(Expr atom, const Equation& equation);

/// Solves each equation that is a block of its own and linear in its unknown, and substitutes the result.
/// Throws InputError if the system is structurally singular, or has a discrete unknown that no formula gives.
[[nodiscard]] ExplicitForm make_explicit(const FlatModel& model, const EquationSystem& system);

}  // namespace settle
