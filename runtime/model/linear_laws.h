#pragma once
#include <vector>

#include "runtime/expression/walk.h"
#include "runtime/model/flat_model.h"

namespace settle {

/// The sum of the coefficients times the states never changes while the equations hold.
struct LinearLaw {
  std::vector<Expr> states;        ///< in the order of declaration
  std::vector<Expr> coefficients;  ///< in parameters
  /// It follows from the law's derivative and the equations that no law names.
  std::size_t redundant_equation = 0;

  /// The sum, with `values` for the states.
  [[nodiscard]] Expr total(std::span<const Expr> values) const;
  [[nodiscard]] ConservedQuantity quantity() const { return {total(states), 1.0, states, states}; }
};

/// The combinations of equations in which all but the der terms cancel, for all values of the atoms that pass
/// `is_parameter`. Each other atom and each nonlinear term counts as an independent quantity. A law's redundant
/// equation is the balance of its last state, whatever the equations' order.
///
/// The work is limited: where thousands of equations are meshed, only their plain sum is tried. So a law may be missed.
[[nodiscard]] std::vector<LinearLaw> find_linear_laws(std::span<const Equation> equations,
                                                      const ExprTest& is_parameter);

}  // namespace settle
